"""DXF and SVG drawings: their entities become strokes, the strokes chains, and the largest chain a curve."""
