//! Whether the `aws` on `PATH` would do just what the built-in client does. It is not run to find
//! out, since that alone takes most of a second.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::environment::Inherited;
use crate::store::aws::config::{SharedFiles, path};

const LONGEST_LAUNCHER: u64 = 4096;
/// How the lines of the launchers from pip, conda, Homebrew and Linux's distributions start.
const LAUNCHER_LINES: [&str; 16] = [
    "#",
    "import os",
    "import re",
    "import sys",
    "import awscli.clidriver",
    "from awscli.",
    "if os.environ.get('LC_CTYPE'",
    "os.environ['LC_CTYPE'] =",
    "def main():",
    "return awscli.clidriver.main()",
    "if __name__ ==",
    "sys.exit(main())",
    "sys.argv[0] =",
    "if sys.argv[0].endswith(",
    // pip starts so where Python's path is too long for a `#!` line.
    "'''exec' ",
    "' '''",
];

/// A wrapper or a stand-in may go to another server, or log in as someone else.
pub fn is_aws_s_own(program: &Path) -> bool {
    let Ok(real) = program.canonicalize() else {
        return false;
    };
    let mut start = Vec::new();
    let read =
        File::open(&real).and_then(|file| file.take(LONGEST_LAUNCHER).read_to_end(&mut start));
    match str::from_utf8(&start) {
        Ok(script) if script.starts_with("#!") => {
            (start.len() as u64) < LONGEST_LAUNCHER && is_launcher(script)
        }
        // AWS's installer puts a binary beside its Python package, and snap starts that one.
        _ => read.is_ok() && (real.with_file_name("awscli").is_dir() || real.ends_with("bin/snap")),
    }
}

fn is_launcher(script: &str) -> bool {
    let is_known =
        |line: &str| line.is_empty() || LAUNCHER_LINES.iter().any(|known| line.starts_with(known));
    let lines = || script.lines().map(str::trim);
    lines().all(is_known)
        && lines().any(|line| line.starts_with("import awscli") || line.starts_with("from awscli"))
}

/// Plugins, and the files of credentials from before `~/.aws`.
pub fn has_extras(files: &SharedFiles, inherited: Inherited) -> bool {
    files.has_plugins
        || ["AWS_CREDENTIAL_FILE", "BOTO_CONFIG"]
            .iter()
            .any(|name| inherited.setting(name).is_some())
        || !files.has_profile("default")
            && ["/etc/boto.cfg", "~/.boto"]
                .iter()
                .any(|file| path::expanded(file, inherited).exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_that_does_more_than_start_aws_is_a_wrapper() {
        let start = "#!/usr/bin/python3\nimport sys\nfrom awscli.clidriver import main\n";
        assert!(is_launcher(&format!(
            "{start}\nif __name__ == '__main__':\n    sys.exit(main())\n"
        )));
        assert!(!is_launcher(&format!(
            "{start}sys.argv += ['--profile', 'x']\nsys.exit(main())\n"
        )));
        assert!(!is_launcher(
            "#!/bin/sh\n# import awscli\nexec /opt/aws \"$@\"\n"
        ));
        assert!(!is_launcher("#!/bin/sh\n"));
    }
}
