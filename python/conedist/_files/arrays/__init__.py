"""Files of arrays: those of NumPy, MATLAB, HDF5 and safetensors."""
