"""One module or folder for each question. Each reads its input, computes, and gives a frozen result."""
