"""Random lines, comparisons of methods, and the study of Kirkavak and Dincer (1993)."""
