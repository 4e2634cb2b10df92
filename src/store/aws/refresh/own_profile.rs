//! An SDK prefers the credentials of its profile to a container's endpoint. So where `[default]`
//! may have some, the command gets a profile that has none.

use crate::environment::Inherited;
use crate::job::{Additions, Surroundings};
use crate::problem::Problem;
use crate::store::aws::config::ini::{self, Section};
use crate::store::aws::config::{CONFIG_FILE, CREDENTIALS_FILE, gives_credentials, path};
use crate::store::aws::login::Logins;
use crate::support::file;
use crate::variable::{Name, Value, holds};

const PROFILE: &str = "AWS_PROFILE";

pub struct OwnProfile {
    /// An envx inside the command adds another, to a copy of this config.
    name: String,
    inherited: Inherited<'static>,
    /// Those of `[default]` that give no credentials, which the command would have had.
    settings: Section,
    default_has_credentials: bool,
    /// Python's SDK also prefers the keys in the files of its forerunner.
    boto_has_credentials: bool,
    /// As it was at the start. It keeps the other profiles within the command's reach.
    config: Value,
}

impl OwnProfile {
    pub fn new(port: u16, logins: &mut Logins) -> Self {
        let inherited = logins.inherited;
        let default = logins.files().and_then(|files| files.profile("default"));
        let default = default.unwrap_or_default();
        let mut keys = default
            .in_config
            .keys()
            .chain(default.in_credentials.keys());
        let default_has_credentials = keys.any(|key| gives_credentials(key));
        let usual = || vec!["/etc/boto.cfg".into(), path::expanded("~/.boto", inherited)];
        let boto_files = inherited
            .path("BOTO_CONFIG")
            .map_or_else(usual, |named| vec![named]);
        let mut settings = default.in_config;
        settings.retain(|key, _| !gives_credentials(key));
        Self {
            name: format!("envx-refresh-{port}"),
            inherited,
            settings,
            default_has_credentials,
            boto_has_credentials: boto_files
                .iter()
                .filter_map(|path| file::read_if_regular(path))
                .any(|text| holds(text.expose(), "aws_access_key_id")),
            config: file::read_path(&CONFIG_FILE.path(inherited)).unwrap_or_default(),
        }
    }

    pub fn additions(&self, command: &Surroundings) -> Additions {
        let mut additions = self.hiding_shared_files(command);
        if self.boto_has_credentials {
            (additions.variables).push((Name::known("BOTO_CONFIG"), Value::new("/dev/null")));
        }
        additions
    }

    fn hiding_shared_files(&self, command: &Surroundings) -> Additions {
        let set = |name, value: &str| (Name::known(name), Value::new(value));
        if command.is_elsewhere {
            // envx has not seen the files there, and those here are not for that user.
            let variables =
                [CONFIG_FILE, CREDENTIALS_FILE].map(|file| set(file.variable, "/dev/null"));
            return Additions {
                variables: variables.into(),
                ..Additions::default()
            };
        }
        let is_changed = |name: &&str| {
            (command.variable)(name).as_ref().map(Value::expose)
                != self.inherited.get(name.as_bytes())
        };
        let has_other_files = [CONFIG_FILE.variable, CREDENTIALS_FILE.variable, "HOME"]
            .iter()
            .any(is_changed);
        if !self.default_has_credentials
            && !has_other_files
            && (command.variable)(PROFILE).is_none()
        {
            return Additions::default();
        }
        let named =
            (command.variable)(CONFIG_FILE.variable).filter(|_| is_changed(&CONFIG_FILE.variable));
        let config = named.map_or(self.config.clone(), |named| {
            let path = path::expanded(&String::from_utf8_lossy(named.expose()), self.inherited);
            file::read_path(&path).unwrap_or_default()
        });
        let section = format!(
            "\n[profile {}]\n{}",
            self.name,
            ini::text_of(&self.settings)
        );
        Additions {
            variables: vec![set(PROFILE, &self.name)],
            files: vec![(
                Name::known(CONFIG_FILE.variable),
                Value::new([config.expose(), section.as_bytes()].concat()),
            )],
            warnings: Vec::from_iter((command.variable)(PROFILE).map(|_| {
                Problem::note("a higher layer sets AWS_PROFILE, and `aws-refresh` replaces that")
                    .hint("remove it there, or drop `aws-refresh`")
            })),
        }
    }
}
