memosim_add_subfolders()
