"""Campaign files, and the scripts that benchmark the code and refresh the manual."""
