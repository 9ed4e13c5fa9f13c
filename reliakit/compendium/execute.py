"""One papermill run, in a process of its own: NOTEBOOK EXECUTED KERNEL, with JSON parameters on standard input."""

import json
import os
import sys
from pathlib import Path

import papermill

if __name__ == "__main__":
    notebook, executed, kernel = sys.argv[1:]
    # Papermill writes a string with an accent or an emoji as escapes that Python may misread; repr is always right.
    papermill.translators.PythonTranslator.translate_str = staticmethod(repr)
    papermill.execute_notebook(
        papermill.iorw.load_notebook_node(notebook),  # as a path, a name with braces would be taken for a template
        executed,
        parameters=json.load(sys.stdin),
        kernel_name=kernel,
        cwd=os.fspath(Path(notebook).parent),
        progress_bar=False,
        stderr_file=sys.stderr,
        start_timeout=300,
    )
