"""The background process, and compiling the kernels ahead of use."""
