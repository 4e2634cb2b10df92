//! What git does with a file. Outside a repository, it does nothing.

use crate::support::git::Git;

/// Whether git has it, or `git add .` would take it.
pub fn would_track(name: &str) -> bool {
    let listed = Git::default().would_track(&name);
    listed.is_ok_and(|paths| {
        paths
            .iter()
            .any(|path| !path.ends_with(".gitignore") && !path.ends_with(".gitkeep"))
    })
}

/// Whether a fresh clone will lack it: git ignores it, or will once `init`'s advice is followed.
pub fn is_left_out(name: &str) -> bool {
    let listed = Git::default().list(&[&"ls-files", &"-z", &"--cached", &"--", &name]);
    listed.is_ok_and(|paths| paths.is_empty())
}
