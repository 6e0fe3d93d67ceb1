//! Figures, HTML and Markdown for a maxsq record.
