"""The wind conditions of IEC 61400-1, edition 4."""

from typing import Literal

WindClass = Literal["I", "II", "III"]
Category = Literal["A+", "A", "B", "C"]
WindModel = Literal["NWP", "NTM", "ETM", "EOG", "EDC+", "EDC-", "ECD+", "ECD-", "EWSV+", "EWSV-", "EWSH+", "EWSH-"]
