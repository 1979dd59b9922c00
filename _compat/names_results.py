OLD_NAMES = {
    "analysis.plots:time_series": "_compat.analysis",
    "analysis.report:write_run_report": "analysis._reports.result_page",
    "scripts.cli:equivalent_loads": "_compat.analysis",
}
