"""Maps, charts, tables and reports. Nothing here imports Streamlit."""
