"""The methods: one file each, in a folder per family. A file here is found and registered by itself."""
