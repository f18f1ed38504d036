"""Every experiment of Shen and Caverly's paper, beside the numbers that it prints."""
