//! What a mock store holds: for each user one secret, `app`, as a directory with a file for each key.
//! A stand-in for a program can read that too.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

#[derive(Clone)]
pub struct Shelves(pub PathBuf);

/// What the next requests get in place of an answer.
pub enum Fault {
    /// Three of them.
    Throttling,
    CutShort,
}

impl Shelves {
    /// `ada` and `bob` each have A and B, and nobody else may come in.
    pub fn new(directory: PathBuf) -> Self {
        let shelves = Self(directory);
        for user in ["ada", "bob"] {
            shelves.put(user, "A", &format!("{user}-a"));
            shelves.put(user, "B", &format!("{user}-b"));
        }
        shelves
    }

    pub fn admits(&self, user: &str) -> bool {
        !user.is_empty() && self.0.join(user).is_dir()
    }

    pub fn put(&self, user: &str, key: &str, value: &str) {
        let secret = self.0.join(user).join("app");
        fs::create_dir_all(&secret).unwrap();
        fs::write(self.0.join("staged"), value).unwrap();
        fs::rename(self.0.join("staged"), secret.join(key)).unwrap();
    }

    pub fn remove(&self, user: &str, key: &str) {
        fs::remove_file(self.0.join(user).join("app").join(key)).unwrap();
    }

    /// Empty if it is absent.
    pub fn keys(&self, user: &str, secret: &str) -> BTreeMap<String, String> {
        let files = fs::read_dir(self.0.join(user).join(secret))
            .into_iter()
            .flatten()
            .flatten();
        files
            .filter_map(|file| {
                Some((
                    file.file_name().into_string().ok()?,
                    fs::read_to_string(file.path()).ok()?,
                ))
            })
            .collect()
    }

    /// As [`Self::keys`], for a read that counts.
    pub fn read(&self, user: &str, secret: &str) -> BTreeMap<String, String> {
        let log = fs::File::options()
            .append(true)
            .create(true)
            .open(self.0.join("reads"));
        std::io::Write::write_all(&mut log.unwrap(), b"\n").unwrap();
        self.keys(user, secret)
    }

    pub fn reads(&self) -> usize {
        fs::read(self.0.join("reads")).map_or(0, |log| log.len())
    }

    pub fn cause(&self, fault: Fault) {
        let files: &[_] = match fault {
            Fault::Throttling => &["throttle1", "throttle2", "throttle3"],
            Fault::CutShort => &["cut"],
        };
        files
            .iter()
            .for_each(|name| fs::write(self.0.join(name), "").unwrap());
    }

    pub fn take_fault(&self) -> Option<Fault> {
        let is_throttled =
            (1..=3).any(|number| fs::remove_file(self.0.join(format!("throttle{number}"))).is_ok());
        is_throttled.then_some(Fault::Throttling).or(self
            .0
            .join("cut")
            .exists()
            .then_some(Fault::CutShort))
    }
}
