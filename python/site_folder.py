"""Usage: site_folder.py PREFIX. Prints the folder in which to install a module under PREFIX."""

import site
import sys
import sysconfig
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [folder for folder in site.getsitepackages() if prefix / "lib" in Path(folder).parents]
usual = sysconfig.get_path("purelib", "posix_prefix", {"base": str(prefix)})
print(searched[0] if searched else usual)
