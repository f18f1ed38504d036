"""Monte Carlo campaigns: seeds, grids and dispersions, flown on Dask."""
