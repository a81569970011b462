"""Charts: one description, drawn by plotly on screen and by matplotlib on paper."""
