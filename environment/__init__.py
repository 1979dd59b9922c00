"""The winds and the seas, which both plants meet."""
