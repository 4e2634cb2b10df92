//! A scratch directory, and real processes that run in it.

pub mod clouds;
mod job;
pub mod leasing;
mod reader;
pub mod repository;
pub mod server;
pub mod shell;
pub mod sso;
mod terminal;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, fs};

pub use job::{Job, Output, has_ended, is_asleep, is_stopped, send};
pub use reader::Reader;
pub use terminal::Terminal;

/// How long anything that should happen may take. Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// `ENVX_TEST_BINARY` runs the tests against an installed binary instead.
static ENVX: LazyLock<PathBuf> = LazyLock::new(|| {
    env::var_os("ENVX_TEST_BINARY").map_or(env!("CARGO_BIN_EXE_envx").into(), PathBuf::from)
});

static PROBE: LazyLock<PathBuf> = LazyLock::new(|| example("probe"));

/// One of the tests' own programs.
pub fn example(name: &str) -> PathBuf {
    let program = Path::new(env!("CARGO_BIN_EXE_envx"))
        .with_file_name("examples")
        .join(name);
    assert!(
        program.exists(),
        "{name} is not built: run `cargo test` without --test, or `cargo build --examples`"
    );
    program
}

pub type Variables = BTreeMap<Vec<u8>, Vec<u8>>;

pub struct Sandbox {
    root: tempfile::TempDir,
    variables: Vec<(String, String)>,
}

impl Sandbox {
    pub fn new() -> Self {
        let root = tempfile::Builder::new()
            .prefix("envx-test")
            .tempdir_in(fs::canonicalize("/tmp").unwrap())
            .unwrap();
        fs::set_permissions(root.path(), fs::Permissions::from_mode(0o755)).unwrap();
        for directory in ["bin", "home", "run", "work"] {
            fs::create_dir(root.path().join(directory)).unwrap();
        }
        symlink(&*ENVX, root.path().join("bin/envx")).unwrap();
        symlink(&*PROBE, root.path().join("bin/probe")).unwrap();
        Self {
            root,
            variables: Vec::new(),
        }
    }

    /// For every later command.
    pub fn set(&mut self, name: &str, value: &str) {
        self.variables.push((name.into(), value.into()));
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self::new();
        files
            .iter()
            .for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    /// `name` under the working directory. `../bin` is on `PATH`, and `../home` is `HOME`.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// As an editor saves: nobody sees it half written.
    pub fn replace(&self, name: &str, text: &str) {
        self.write("../staged", text);
        fs::rename(self.path("../staged"), self.path(name)).unwrap();
    }

    /// A child writes it: a file that this process has open for writing can fail to run.
    pub fn executable(&self, name: &str, bytes: impl AsRef<[u8]>) {
        self.write("../staged", bytes);
        self.ok(&format!("cp ../staged {name} && chmod 755 {name}"));
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn exists(&self, name: impl AsRef<Path>) -> bool {
        self.path(name).symlink_metadata().is_ok()
    }

    pub fn mode(&self, name: &str) -> u32 {
        fs::metadata(self.path(name)).unwrap().permissions().mode() & 0o777
    }

    /// A FIFO that processes write lines to, so that a test can wait for them.
    pub fn log(&self, name: &str) -> Reader {
        nix::unistd::mkfifo(&self.path(name), nix::sys::stat::Mode::S_IRWXU).unwrap();
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o666)).unwrap();
        Reader::new(
            fs::File::options()
                .read(true)
                .write(true)
                .open(self.path(name))
                .unwrap(),
        )
    }

    /// With a small, known environment, and no input.
    pub fn command(&self, words: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut command = Command::new(&*PROBE);
        let path = env::var_os("PATH").unwrap();
        let path = env::join_paths(
            [self.root.path().join("bin")]
                .into_iter()
                .chain(env::split_paths(&path)),
        )
        .unwrap();
        command
            .args(["with", "--"])
            .args(words)
            .current_dir(self.path(""))
            .env_clear()
            .env("PATH", path);
        command
            .env("HOME", self.root.path().join("home"))
            .env("XDG_CONFIG_HOME", self.root.path().join("home/.config"));
        command.env("XDG_RUNTIME_DIR", self.root.path().join("run"));
        command.env("SOPS_DISABLE_VERSION_CHECK", "true");
        // Nothing may try an address beyond loopback, not even by a default.
        command
            .env("AWS_EC2_METADATA_DISABLED", "true")
            .env("NO_GCE_CHECK", "true")
            .env("GCE_METADATA_HOST", "127.0.0.1:1")
            .env("KUBECONFIG", self.root.path().join("home/.kube/config"));
        for endpoint in [
            "AWS_ENDPOINT_URL",
            "CLOUDSDK_API_ENDPOINT_OVERRIDES_SECRETMANAGER",
            "SOPS_GCP_KMS_ENDPOINT",
            "AZURE_AUTHORITY_HOST",
            "AZURE_POD_IDENTITY_AUTHORITY_HOST",
        ] {
            command.env(endpoint, "http://127.0.0.1:1");
        }
        command.envs(self.variables.iter().cloned());
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Starts one simple command, so that the job's pid is that command's.
    pub fn start(&self, command: &str) -> Job {
        Job::start(&mut self.command(["sh", "-c", &format!("exec {command}")]))
    }

    /// Runs a script in a session of its own, so that it finds no terminal.
    pub fn sh(&self, script: &str) -> Output {
        Job::start_as_is(&mut self.command(["probe", "with", "detached", "--", "sh", "-c", script]))
            .finish(script)
    }

    /// The output of a script that must succeed and print no error.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        self.sh(script).quiet().text()
    }

    /// Exactly what a command gets from `envx exec --clean OPTIONS`.
    #[track_caller]
    pub fn variables(&self, options: &str) -> Variables {
        self.sh(&format!("envx exec -i {options} -- probe env"))
            .quiet()
            .variables()
    }

    /// The same, as sorted `NAME=value` strings.
    #[track_caller]
    pub fn loaded(&self, options: &str) -> Vec<String> {
        let entry = |(name, value): (Vec<u8>, Vec<u8>)| {
            String::from_utf8([name, value].join(&b'=')).unwrap()
        };
        self.variables(options).into_iter().map(entry).collect()
    }

    /// Checks that `envx exec OPTIONS` runs nothing, and says `message`.
    #[track_caller]
    pub fn refuses(&self, options: &str, message: &str) -> Output {
        let output = self
            .sh(&format!("envx exec {options} -- echo ran"))
            .fails(125, message);
        assert_eq!(output.text(), "");
        output
    }
}

/// For the few states that no event announces.
#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        assert!(Instant::now() < deadline, "never happened: {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// As one word for `sh`.
pub fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', "'\\''"))
}
