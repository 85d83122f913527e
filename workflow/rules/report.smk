def report_files(paper=None):
    return []


def target_reports(paper):
    return []
