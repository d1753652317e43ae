"""From cases to rows: in this process, in a pool of processes, or on a Dask cluster."""
