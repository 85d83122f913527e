def exhibit_files(paper):
    return []
