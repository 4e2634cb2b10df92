# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_envx_global_optspecs
    string join \n h/help V/version
end

function __fish_envx_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_envx_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_envx_using_subcommand
    set -l cmd (__fish_envx_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c envx -n "__fish_envx_needs_command" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_needs_command" -s V -l version -d 'Print version'
complete -c envx -n "__fish_envx_needs_command" -f -a "exec" -d 'Build the environment and run a command in it'
complete -c envx -n "__fish_envx_needs_command" -f -a "run" -d 'Build the environment and run a command in it'
complete -c envx -n "__fish_envx_needs_command" -f -a "list" -d 'Show each variable and where it came from, with secrets hidden'
complete -c envx -n "__fish_envx_needs_command" -f -a "get" -d 'Print one variable\'s value'
complete -c envx -n "__fish_envx_needs_command" -f -a "check" -d 'Load everything and report all that is wrong, without running anything'
complete -c envx -n "__fish_envx_needs_command" -f -a "export" -d 'Write the loaded variables in another program\'s format'
complete -c envx -n "__fish_envx_needs_command" -f -a "scan" -d 'Look for the loaded secrets in what git tracks, in what is staged, or under paths'
complete -c envx -n "__fish_envx_needs_command" -f -a "init" -d 'Write an envx.yaml that adopts the .env or envdir that is already here'
complete -c envx -n "__fish_envx_needs_command" -f -a "hook" -d 'Print the script with which a shell loads a project\'s settings on `cd`'
complete -c envx -n "__fish_envx_needs_command" -f -a "allow" -d 'Let the shell hook load this project, and show what that covers'
complete -c envx -n "__fish_envx_needs_command" -f -a "deny" -d 'Stop the shell hook from loading this project'
complete -c envx -n "__fish_envx_needs_command" -f -a "secret" -d 'Keep secrets in an encrypted file that can be committed, or in a store'
complete -c envx -n "__fish_envx_needs_command" -f -a "cache" -d 'Manage what `cache:` has kept'
complete -c envx -n "__fish_envx_needs_command" -f -a "envdir" -d 'Run a command exactly as daemontools\' envdir does'
complete -c envx -n "__fish_envx_needs_command" -f -a "completions" -d 'Print a shell\'s completion script'
complete -c envx -n "__fish_envx_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c envx -n "__fish_envx_using_subcommand exec" -s f -l file -d 'A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -l env-file -d 'The same as --file' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -l kubernetes -d 'Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -l yaml -d 'A file that is YAML, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -l json-file -d 'A file that is JSON, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -l dotenv -d 'A file that is dotenv, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -l file-if-exists -d 'As --file, but skipped when absent' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -s d -l dir -d 'A directory with a file for each variable: an envdir, or a secret volume' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand exec" -l dir-if-exists -d 'As --dir, but skipped when absent' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand exec" -l from-command -d 'Run SCRIPT with sh -c, and read its output as a file' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l vault -d 'The keys of a KV secret in Vault or OpenBao' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l vault-lease -d 'Credentials that a Vault engine makes; exec renews them, and revokes them at the end' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l ssm -d 'Every AWS Parameter Store parameter under PATH' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l aws-secret -d 'A JSON object in AWS Secrets Manager' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l aws-profile -d 'An AWS profile\'s credentials; without --aws-login, envx reads AWS with them too' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l gcp -d 'Every secret in Google\'s Secret Manager whose id starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l azure -d 'Every enabled secret in an Azure key vault whose name starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l k8s-secret -d 'A Secret in a Kubernetes cluster' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l k8s-configmap -d 'A ConfigMap in a Kubernetes cluster, whose values are public' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -s e -l env -d 'Set one variable' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -s u -l unset -d 'Remove the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l keep -d 'Under --clean, still inherit the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l select -d 'Read only this subtree of the YAML and JSON on the command line' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l prefix -d 'Put this before the names from sources, after --upper' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l only -d 'Of the loaded variables, pass on only those that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l file-env -d 'For each NAME_FILE whose NAME matches, set NAME from that file instead' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l expand -d 'Which references dotenv files expand: ${V} (the default), $V too, as Node\'s dotenv does, or none' -r -f -a "braces\t''
all\t''
node\t''
none\t''"
complete -c envx -n "__fish_envx_using_subcommand exec" -l require -d 'Fail unless NAME ends up set and not empty' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -s c -l config -d 'Use this project file, even beside other sources [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -s p -l profile -d 'Use this profile of the project file [env: ENVX_PROFILE]' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l secret -d 'Treat the variables that match as secret, inherited ones too' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l public -d 'Treat the loaded variables that match as public' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand exec" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l env-refs -d 'Fetch the inherited variables that match and are references' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l timeout -d 'Send TERM after this long (30, 1.5s, 5m), and exit with 124; 0 is no limit' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l kill-after -d 'Time between TERM and KILL, for --timeout, --watch and what is left under PID 1 [default: 10s]' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l rewrite-signal -d 'Pass one signal on as another, as in TERM:QUIT; TO may be 0 to drop it' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l remap-exit -d 'Exit with 0 for this status, or for death by the signal that it stands for (143 is TERM)' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l watch-interval -d 'How often --watch looks [default: 500ms for files, 1m for commands and stores]' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l reload-signal -d 'Watch, and if only --as-file values change, replace the files and send this in place of a restart; 0 sends nothing' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l as-file -d 'Pass NAME in a private file, with its path in NAME_FILE (or VAR)' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l user -d 'Read the sources as the caller, then run as this user; names or numbers' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l chroot -d 'Run with this directory as the root; sources and accounts are read first' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand exec" -s C -l chdir -d 'Run in this directory; sources are read first' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand exec" -l umask -d 'Set the file mode mask, in octal' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l nice -d 'Add N to the niceness' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l limit -d 'Set a resource limit, as in nofile=1024:4096 or core=unlimited' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l argv0 -d 'Give the command this argv[0]' -r -f
complete -c envx -n "__fish_envx_using_subcommand exec" -l lock -d 'Wait for an exclusive lock on FILE, and hold it while the command runs' -r -F
complete -c envx -n "__fish_envx_using_subcommand exec" -s i -l clean -d 'Inherit nothing'
complete -c envx -n "__fish_envx_using_subcommand exec" -l no-override -d 'Let inherited variables win over sources; -e and -u still apply'
complete -c envx -n "__fish_envx_using_subcommand exec" -l late-expand -d 'Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer'
complete -c envx -n "__fish_envx_using_subcommand exec" -l upper -d 'Upper-case the names from sources, and turn - and . into _'
complete -c envx -n "__fish_envx_using_subcommand exec" -l no-config -d 'Look for neither envx.yaml nor .env'
complete -c envx -n "__fish_envx_using_subcommand exec" -l strict -d 'Make warnings errors'
complete -c envx -n "__fish_envx_using_subcommand exec" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand exec" -l aws-refresh -d 'Under exec, serve the AWS profile\'s credentials on loopback and renew them; the command gets no keys'
complete -c envx -n "__fish_envx_using_subcommand exec" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand exec" -l refs -d 'Fetch the values that are references, such as ref+STORE://PATH'
complete -c envx -n "__fish_envx_using_subcommand exec" -l refresh -d 'Fetch anew what the cache holds'
complete -c envx -n "__fish_envx_using_subcommand exec" -s s -l supervise -d 'Stay as the command\'s parent, and pass on its signals and status'
complete -c envx -n "__fish_envx_using_subcommand exec" -l group -d 'Give the command its own process group, and signal all of it'
complete -c envx -n "__fish_envx_using_subcommand exec" -l reap -d 'Adopt and reap orphans, as is always done as PID 1 (Linux only)'
complete -c envx -n "__fish_envx_using_subcommand exec" -l watch -d 'Restart the command when its environment changes'
complete -c envx -n "__fish_envx_using_subcommand exec" -l mask -d 'Write *** for each secret in the command\'s output'
complete -c envx -n "__fish_envx_using_subcommand exec" -l no-mask -d 'Do not mask, though the project file says to'
complete -c envx -n "__fish_envx_using_subcommand exec" -l keep-groups -d 'With --user, also keep the caller\'s supplementary groups, but for root\'s'
complete -c envx -n "__fish_envx_using_subcommand exec" -l setsid -d 'Run in a session of its own, with no controlling terminal'
complete -c envx -n "__fish_envx_using_subcommand exec" -l no-wait -d 'Fail at once if another process holds the lock'
complete -c envx -n "__fish_envx_using_subcommand exec" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c envx -n "__fish_envx_using_subcommand run" -s f -l file -d 'A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -l env-file -d 'The same as --file' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -l kubernetes -d 'Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -l yaml -d 'A file that is YAML, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -l json-file -d 'A file that is JSON, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -l dotenv -d 'A file that is dotenv, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -l file-if-exists -d 'As --file, but skipped when absent' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -s d -l dir -d 'A directory with a file for each variable: an envdir, or a secret volume' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand run" -l dir-if-exists -d 'As --dir, but skipped when absent' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand run" -l from-command -d 'Run SCRIPT with sh -c, and read its output as a file' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l vault -d 'The keys of a KV secret in Vault or OpenBao' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l vault-lease -d 'Credentials that a Vault engine makes; exec renews them, and revokes them at the end' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l ssm -d 'Every AWS Parameter Store parameter under PATH' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l aws-secret -d 'A JSON object in AWS Secrets Manager' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l aws-profile -d 'An AWS profile\'s credentials; without --aws-login, envx reads AWS with them too' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l gcp -d 'Every secret in Google\'s Secret Manager whose id starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l azure -d 'Every enabled secret in an Azure key vault whose name starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l k8s-secret -d 'A Secret in a Kubernetes cluster' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l k8s-configmap -d 'A ConfigMap in a Kubernetes cluster, whose values are public' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -s e -l env -d 'Set one variable' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -s u -l unset -d 'Remove the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l keep -d 'Under --clean, still inherit the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l select -d 'Read only this subtree of the YAML and JSON on the command line' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l prefix -d 'Put this before the names from sources, after --upper' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l only -d 'Of the loaded variables, pass on only those that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l file-env -d 'For each NAME_FILE whose NAME matches, set NAME from that file instead' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l expand -d 'Which references dotenv files expand: ${V} (the default), $V too, as Node\'s dotenv does, or none' -r -f -a "braces\t''
all\t''
node\t''
none\t''"
complete -c envx -n "__fish_envx_using_subcommand run" -l require -d 'Fail unless NAME ends up set and not empty' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -s c -l config -d 'Use this project file, even beside other sources [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -s p -l profile -d 'Use this profile of the project file [env: ENVX_PROFILE]' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l secret -d 'Treat the variables that match as secret, inherited ones too' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l public -d 'Treat the loaded variables that match as public' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand run" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l env-refs -d 'Fetch the inherited variables that match and are references' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l timeout -d 'Send TERM after this long (30, 1.5s, 5m), and exit with 124; 0 is no limit' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l kill-after -d 'Time between TERM and KILL, for --timeout, --watch and what is left under PID 1 [default: 10s]' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l rewrite-signal -d 'Pass one signal on as another, as in TERM:QUIT; TO may be 0 to drop it' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l remap-exit -d 'Exit with 0 for this status, or for death by the signal that it stands for (143 is TERM)' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l watch-interval -d 'How often --watch looks [default: 500ms for files, 1m for commands and stores]' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l reload-signal -d 'Watch, and if only --as-file values change, replace the files and send this in place of a restart; 0 sends nothing' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l as-file -d 'Pass NAME in a private file, with its path in NAME_FILE (or VAR)' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l user -d 'Read the sources as the caller, then run as this user; names or numbers' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l chroot -d 'Run with this directory as the root; sources and accounts are read first' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand run" -s C -l chdir -d 'Run in this directory; sources are read first' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand run" -l umask -d 'Set the file mode mask, in octal' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l nice -d 'Add N to the niceness' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l limit -d 'Set a resource limit, as in nofile=1024:4096 or core=unlimited' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l argv0 -d 'Give the command this argv[0]' -r -f
complete -c envx -n "__fish_envx_using_subcommand run" -l lock -d 'Wait for an exclusive lock on FILE, and hold it while the command runs' -r -F
complete -c envx -n "__fish_envx_using_subcommand run" -s i -l clean -d 'Inherit nothing'
complete -c envx -n "__fish_envx_using_subcommand run" -l no-override -d 'Let inherited variables win over sources; -e and -u still apply'
complete -c envx -n "__fish_envx_using_subcommand run" -l late-expand -d 'Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer'
complete -c envx -n "__fish_envx_using_subcommand run" -l upper -d 'Upper-case the names from sources, and turn - and . into _'
complete -c envx -n "__fish_envx_using_subcommand run" -l no-config -d 'Look for neither envx.yaml nor .env'
complete -c envx -n "__fish_envx_using_subcommand run" -l strict -d 'Make warnings errors'
complete -c envx -n "__fish_envx_using_subcommand run" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand run" -l aws-refresh -d 'Under exec, serve the AWS profile\'s credentials on loopback and renew them; the command gets no keys'
complete -c envx -n "__fish_envx_using_subcommand run" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand run" -l refs -d 'Fetch the values that are references, such as ref+STORE://PATH'
complete -c envx -n "__fish_envx_using_subcommand run" -l refresh -d 'Fetch anew what the cache holds'
complete -c envx -n "__fish_envx_using_subcommand run" -s s -l supervise -d 'Stay as the command\'s parent, and pass on its signals and status'
complete -c envx -n "__fish_envx_using_subcommand run" -l group -d 'Give the command its own process group, and signal all of it'
complete -c envx -n "__fish_envx_using_subcommand run" -l reap -d 'Adopt and reap orphans, as is always done as PID 1 (Linux only)'
complete -c envx -n "__fish_envx_using_subcommand run" -l watch -d 'Restart the command when its environment changes'
complete -c envx -n "__fish_envx_using_subcommand run" -l mask -d 'Write *** for each secret in the command\'s output'
complete -c envx -n "__fish_envx_using_subcommand run" -l no-mask -d 'Do not mask, though the project file says to'
complete -c envx -n "__fish_envx_using_subcommand run" -l keep-groups -d 'With --user, also keep the caller\'s supplementary groups, but for root\'s'
complete -c envx -n "__fish_envx_using_subcommand run" -l setsid -d 'Run in a session of its own, with no controlling terminal'
complete -c envx -n "__fish_envx_using_subcommand run" -l no-wait -d 'Fail at once if another process holds the lock'
complete -c envx -n "__fish_envx_using_subcommand run" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c envx -n "__fish_envx_using_subcommand list" -s f -l file -d 'A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -l env-file -d 'The same as --file' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -l kubernetes -d 'Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -l yaml -d 'A file that is YAML, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -l json-file -d 'A file that is JSON, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -l dotenv -d 'A file that is dotenv, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -l file-if-exists -d 'As --file, but skipped when absent' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -s d -l dir -d 'A directory with a file for each variable: an envdir, or a secret volume' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand list" -l dir-if-exists -d 'As --dir, but skipped when absent' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand list" -l from-command -d 'Run SCRIPT with sh -c, and read its output as a file' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l vault -d 'The keys of a KV secret in Vault or OpenBao' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l vault-lease -d 'Credentials that a Vault engine makes; exec renews them, and revokes them at the end' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l ssm -d 'Every AWS Parameter Store parameter under PATH' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l aws-secret -d 'A JSON object in AWS Secrets Manager' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l aws-profile -d 'An AWS profile\'s credentials; without --aws-login, envx reads AWS with them too' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l gcp -d 'Every secret in Google\'s Secret Manager whose id starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l azure -d 'Every enabled secret in an Azure key vault whose name starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l k8s-secret -d 'A Secret in a Kubernetes cluster' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l k8s-configmap -d 'A ConfigMap in a Kubernetes cluster, whose values are public' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -s e -l env -d 'Set one variable' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -s u -l unset -d 'Remove the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l keep -d 'Under --clean, still inherit the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l select -d 'Read only this subtree of the YAML and JSON on the command line' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l prefix -d 'Put this before the names from sources, after --upper' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l only -d 'Of the loaded variables, pass on only those that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l file-env -d 'For each NAME_FILE whose NAME matches, set NAME from that file instead' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l expand -d 'Which references dotenv files expand: ${V} (the default), $V too, as Node\'s dotenv does, or none' -r -f -a "braces\t''
all\t''
node\t''
none\t''"
complete -c envx -n "__fish_envx_using_subcommand list" -l require -d 'Fail unless NAME ends up set and not empty' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -s c -l config -d 'Use this project file, even beside other sources [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -s p -l profile -d 'Use this profile of the project file [env: ENVX_PROFILE]' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l secret -d 'Treat the variables that match as secret, inherited ones too' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l public -d 'Treat the loaded variables that match as public' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand list" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand list" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -l env-refs -d 'Fetch the inherited variables that match and are references' -r -f
complete -c envx -n "__fish_envx_using_subcommand list" -s i -l clean -d 'Inherit nothing'
complete -c envx -n "__fish_envx_using_subcommand list" -l no-override -d 'Let inherited variables win over sources; -e and -u still apply'
complete -c envx -n "__fish_envx_using_subcommand list" -l late-expand -d 'Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer'
complete -c envx -n "__fish_envx_using_subcommand list" -l upper -d 'Upper-case the names from sources, and turn - and . into _'
complete -c envx -n "__fish_envx_using_subcommand list" -l no-config -d 'Look for neither envx.yaml nor .env'
complete -c envx -n "__fish_envx_using_subcommand list" -l strict -d 'Make warnings errors'
complete -c envx -n "__fish_envx_using_subcommand list" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand list" -l aws-refresh -d 'Under exec, serve the AWS profile\'s credentials on loopback and renew them; the command gets no keys'
complete -c envx -n "__fish_envx_using_subcommand list" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand list" -l refs -d 'Fetch the values that are references, such as ref+STORE://PATH'
complete -c envx -n "__fish_envx_using_subcommand list" -l refresh -d 'Fetch anew what the cache holds'
complete -c envx -n "__fish_envx_using_subcommand list" -l all -d 'Show inherited variables too, with their values hidden'
complete -c envx -n "__fish_envx_using_subcommand list" -l reveal -d 'Show hidden values'
complete -c envx -n "__fish_envx_using_subcommand list" -l json -d 'Print a JSON array instead of a table'
complete -c envx -n "__fish_envx_using_subcommand list" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c envx -n "__fish_envx_using_subcommand get" -s f -l file -d 'A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -l env-file -d 'The same as --file' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -l kubernetes -d 'Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -l yaml -d 'A file that is YAML, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -l json-file -d 'A file that is JSON, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -l dotenv -d 'A file that is dotenv, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -l file-if-exists -d 'As --file, but skipped when absent' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -s d -l dir -d 'A directory with a file for each variable: an envdir, or a secret volume' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand get" -l dir-if-exists -d 'As --dir, but skipped when absent' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand get" -l from-command -d 'Run SCRIPT with sh -c, and read its output as a file' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l vault -d 'The keys of a KV secret in Vault or OpenBao' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l vault-lease -d 'Credentials that a Vault engine makes; exec renews them, and revokes them at the end' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l ssm -d 'Every AWS Parameter Store parameter under PATH' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l aws-secret -d 'A JSON object in AWS Secrets Manager' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l aws-profile -d 'An AWS profile\'s credentials; without --aws-login, envx reads AWS with them too' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l gcp -d 'Every secret in Google\'s Secret Manager whose id starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l azure -d 'Every enabled secret in an Azure key vault whose name starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l k8s-secret -d 'A Secret in a Kubernetes cluster' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l k8s-configmap -d 'A ConfigMap in a Kubernetes cluster, whose values are public' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -s e -l env -d 'Set one variable' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -s u -l unset -d 'Remove the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l keep -d 'Under --clean, still inherit the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l select -d 'Read only this subtree of the YAML and JSON on the command line' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l prefix -d 'Put this before the names from sources, after --upper' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l only -d 'Of the loaded variables, pass on only those that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l file-env -d 'For each NAME_FILE whose NAME matches, set NAME from that file instead' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l expand -d 'Which references dotenv files expand: ${V} (the default), $V too, as Node\'s dotenv does, or none' -r -f -a "braces\t''
all\t''
node\t''
none\t''"
complete -c envx -n "__fish_envx_using_subcommand get" -l require -d 'Fail unless NAME ends up set and not empty' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -s c -l config -d 'Use this project file, even beside other sources [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -s p -l profile -d 'Use this profile of the project file [env: ENVX_PROFILE]' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l secret -d 'Treat the variables that match as secret, inherited ones too' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l public -d 'Treat the loaded variables that match as public' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand get" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand get" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -l env-refs -d 'Fetch the inherited variables that match and are references' -r -f
complete -c envx -n "__fish_envx_using_subcommand get" -s i -l clean -d 'Inherit nothing'
complete -c envx -n "__fish_envx_using_subcommand get" -l no-override -d 'Let inherited variables win over sources; -e and -u still apply'
complete -c envx -n "__fish_envx_using_subcommand get" -l late-expand -d 'Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer'
complete -c envx -n "__fish_envx_using_subcommand get" -l upper -d 'Upper-case the names from sources, and turn - and . into _'
complete -c envx -n "__fish_envx_using_subcommand get" -l no-config -d 'Look for neither envx.yaml nor .env'
complete -c envx -n "__fish_envx_using_subcommand get" -l strict -d 'Make warnings errors'
complete -c envx -n "__fish_envx_using_subcommand get" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand get" -l aws-refresh -d 'Under exec, serve the AWS profile\'s credentials on loopback and renew them; the command gets no keys'
complete -c envx -n "__fish_envx_using_subcommand get" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand get" -l refs -d 'Fetch the values that are references, such as ref+STORE://PATH'
complete -c envx -n "__fish_envx_using_subcommand get" -l refresh -d 'Fetch anew what the cache holds'
complete -c envx -n "__fish_envx_using_subcommand get" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c envx -n "__fish_envx_using_subcommand check" -s f -l file -d 'A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -l env-file -d 'The same as --file' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -l kubernetes -d 'Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -l yaml -d 'A file that is YAML, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -l json-file -d 'A file that is JSON, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -l dotenv -d 'A file that is dotenv, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -l file-if-exists -d 'As --file, but skipped when absent' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -s d -l dir -d 'A directory with a file for each variable: an envdir, or a secret volume' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand check" -l dir-if-exists -d 'As --dir, but skipped when absent' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand check" -l from-command -d 'Run SCRIPT with sh -c, and read its output as a file' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l vault -d 'The keys of a KV secret in Vault or OpenBao' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l vault-lease -d 'Credentials that a Vault engine makes; exec renews them, and revokes them at the end' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l ssm -d 'Every AWS Parameter Store parameter under PATH' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l aws-secret -d 'A JSON object in AWS Secrets Manager' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l aws-profile -d 'An AWS profile\'s credentials; without --aws-login, envx reads AWS with them too' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l gcp -d 'Every secret in Google\'s Secret Manager whose id starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l azure -d 'Every enabled secret in an Azure key vault whose name starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l k8s-secret -d 'A Secret in a Kubernetes cluster' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l k8s-configmap -d 'A ConfigMap in a Kubernetes cluster, whose values are public' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -s e -l env -d 'Set one variable' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -s u -l unset -d 'Remove the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l keep -d 'Under --clean, still inherit the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l select -d 'Read only this subtree of the YAML and JSON on the command line' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l prefix -d 'Put this before the names from sources, after --upper' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l only -d 'Of the loaded variables, pass on only those that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l file-env -d 'For each NAME_FILE whose NAME matches, set NAME from that file instead' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l expand -d 'Which references dotenv files expand: ${V} (the default), $V too, as Node\'s dotenv does, or none' -r -f -a "braces\t''
all\t''
node\t''
none\t''"
complete -c envx -n "__fish_envx_using_subcommand check" -l require -d 'Fail unless NAME ends up set and not empty' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -s c -l config -d 'Use this project file, even beside other sources [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -s p -l profile -d 'Use this profile of the project file [env: ENVX_PROFILE]' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l secret -d 'Treat the variables that match as secret, inherited ones too' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l public -d 'Treat the loaded variables that match as public' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand check" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand check" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -l env-refs -d 'Fetch the inherited variables that match and are references' -r -f
complete -c envx -n "__fish_envx_using_subcommand check" -s i -l clean -d 'Inherit nothing'
complete -c envx -n "__fish_envx_using_subcommand check" -l no-override -d 'Let inherited variables win over sources; -e and -u still apply'
complete -c envx -n "__fish_envx_using_subcommand check" -l late-expand -d 'Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer'
complete -c envx -n "__fish_envx_using_subcommand check" -l upper -d 'Upper-case the names from sources, and turn - and . into _'
complete -c envx -n "__fish_envx_using_subcommand check" -l no-config -d 'Look for neither envx.yaml nor .env'
complete -c envx -n "__fish_envx_using_subcommand check" -l strict -d 'Make warnings errors'
complete -c envx -n "__fish_envx_using_subcommand check" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand check" -l aws-refresh -d 'Under exec, serve the AWS profile\'s credentials on loopback and renew them; the command gets no keys'
complete -c envx -n "__fish_envx_using_subcommand check" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand check" -l refs -d 'Fetch the values that are references, such as ref+STORE://PATH'
complete -c envx -n "__fish_envx_using_subcommand check" -l refresh -d 'Fetch anew what the cache holds'
complete -c envx -n "__fish_envx_using_subcommand check" -s v -l verbose -d 'First say which project and profile are used, and where and as whom each source is read'
complete -c envx -n "__fish_envx_using_subcommand check" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c envx -n "__fish_envx_using_subcommand export" -s f -l file -d 'A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -l env-file -d 'The same as --file' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -l kubernetes -d 'Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -l yaml -d 'A file that is YAML, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -l json-file -d 'A file that is JSON, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -l dotenv -d 'A file that is dotenv, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -l file-if-exists -d 'As --file, but skipped when absent' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -s d -l dir -d 'A directory with a file for each variable: an envdir, or a secret volume' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand export" -l dir-if-exists -d 'As --dir, but skipped when absent' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand export" -l from-command -d 'Run SCRIPT with sh -c, and read its output as a file' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l vault -d 'The keys of a KV secret in Vault or OpenBao' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l vault-lease -d 'Credentials that a Vault engine makes; exec renews them, and revokes them at the end' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l ssm -d 'Every AWS Parameter Store parameter under PATH' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l aws-secret -d 'A JSON object in AWS Secrets Manager' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l aws-profile -d 'An AWS profile\'s credentials; without --aws-login, envx reads AWS with them too' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l gcp -d 'Every secret in Google\'s Secret Manager whose id starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l azure -d 'Every enabled secret in an Azure key vault whose name starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l k8s-secret -d 'A Secret in a Kubernetes cluster' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l k8s-configmap -d 'A ConfigMap in a Kubernetes cluster, whose values are public' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -s e -l env -d 'Set one variable' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -s u -l unset -d 'Remove the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l keep -d 'Under --clean, still inherit the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l select -d 'Read only this subtree of the YAML and JSON on the command line' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l prefix -d 'Put this before the names from sources, after --upper' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l only -d 'Of the loaded variables, pass on only those that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l file-env -d 'For each NAME_FILE whose NAME matches, set NAME from that file instead' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l expand -d 'Which references dotenv files expand: ${V} (the default), $V too, as Node\'s dotenv does, or none' -r -f -a "braces\t''
all\t''
node\t''
none\t''"
complete -c envx -n "__fish_envx_using_subcommand export" -l require -d 'Fail unless NAME ends up set and not empty' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -s c -l config -d 'Use this project file, even beside other sources [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -s p -l profile -d 'Use this profile of the project file [env: ENVX_PROFILE]' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l secret -d 'Treat the variables that match as secret, inherited ones too' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l public -d 'Treat the loaded variables that match as public' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand export" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l env-refs -d 'Fetch the inherited variables that match and are references' -r -f
complete -c envx -n "__fish_envx_using_subcommand export" -l format -d 'What will read the output' -r -f -a "sh\t''
fish\t''
dotenv\t''
json\t''
yaml\t''
docker\t''
systemd\t''
make\t''
envdir\t''
github\t''
aws\t''"
complete -c envx -n "__fish_envx_using_subcommand export" -s o -l output -d 'Write here, atomically and with mode 0600, instead of to standard output' -r -F
complete -c envx -n "__fish_envx_using_subcommand export" -s i -l clean -d 'Inherit nothing'
complete -c envx -n "__fish_envx_using_subcommand export" -l no-override -d 'Let inherited variables win over sources; -e and -u still apply'
complete -c envx -n "__fish_envx_using_subcommand export" -l late-expand -d 'Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer'
complete -c envx -n "__fish_envx_using_subcommand export" -l upper -d 'Upper-case the names from sources, and turn - and . into _'
complete -c envx -n "__fish_envx_using_subcommand export" -l no-config -d 'Look for neither envx.yaml nor .env'
complete -c envx -n "__fish_envx_using_subcommand export" -l strict -d 'Make warnings errors'
complete -c envx -n "__fish_envx_using_subcommand export" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand export" -l aws-refresh -d 'Under exec, serve the AWS profile\'s credentials on loopback and renew them; the command gets no keys'
complete -c envx -n "__fish_envx_using_subcommand export" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand export" -l refs -d 'Fetch the values that are references, such as ref+STORE://PATH'
complete -c envx -n "__fish_envx_using_subcommand export" -l refresh -d 'Fetch anew what the cache holds'
complete -c envx -n "__fish_envx_using_subcommand export" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c envx -n "__fish_envx_using_subcommand scan" -s f -l file -d 'A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -l env-file -d 'The same as --file' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -l kubernetes -d 'Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -l yaml -d 'A file that is YAML, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -l json-file -d 'A file that is JSON, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -l dotenv -d 'A file that is dotenv, whatever its name' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -l file-if-exists -d 'As --file, but skipped when absent' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -s d -l dir -d 'A directory with a file for each variable: an envdir, or a secret volume' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand scan" -l dir-if-exists -d 'As --dir, but skipped when absent' -r -f -a "(__fish_complete_directories)"
complete -c envx -n "__fish_envx_using_subcommand scan" -l from-command -d 'Run SCRIPT with sh -c, and read its output as a file' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l vault -d 'The keys of a KV secret in Vault or OpenBao' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l vault-lease -d 'Credentials that a Vault engine makes; exec renews them, and revokes them at the end' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l ssm -d 'Every AWS Parameter Store parameter under PATH' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l aws-secret -d 'A JSON object in AWS Secrets Manager' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l aws-profile -d 'An AWS profile\'s credentials; without --aws-login, envx reads AWS with them too' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l gcp -d 'Every secret in Google\'s Secret Manager whose id starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l azure -d 'Every enabled secret in an Azure key vault whose name starts with PREFIX' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l k8s-secret -d 'A Secret in a Kubernetes cluster' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l k8s-configmap -d 'A ConfigMap in a Kubernetes cluster, whose values are public' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -s e -l env -d 'Set one variable' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -s u -l unset -d 'Remove the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l keep -d 'Under --clean, still inherit the variables that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l select -d 'Read only this subtree of the YAML and JSON on the command line' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l prefix -d 'Put this before the names from sources, after --upper' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l only -d 'Of the loaded variables, pass on only those that match' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l file-env -d 'For each NAME_FILE whose NAME matches, set NAME from that file instead' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l expand -d 'Which references dotenv files expand: ${V} (the default), $V too, as Node\'s dotenv does, or none' -r -f -a "braces\t''
all\t''
node\t''
none\t''"
complete -c envx -n "__fish_envx_using_subcommand scan" -l require -d 'Fail unless NAME ends up set and not empty' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -s c -l config -d 'Use this project file, even beside other sources [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -s p -l profile -d 'Use this profile of the project file [env: ENVX_PROFILE]' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l secret -d 'Treat the variables that match as secret, inherited ones too' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l public -d 'Treat the loaded variables that match as public' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand scan" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand scan" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -l env-refs -d 'Fetch the inherited variables that match and are references' -r -f
complete -c envx -n "__fish_envx_using_subcommand scan" -s i -l clean -d 'Inherit nothing'
complete -c envx -n "__fish_envx_using_subcommand scan" -l no-override -d 'Let inherited variables win over sources; -e and -u still apply'
complete -c envx -n "__fish_envx_using_subcommand scan" -l late-expand -d 'Let ${NAME} in a dotenv file see the last value of NAME, from any line or layer'
complete -c envx -n "__fish_envx_using_subcommand scan" -l upper -d 'Upper-case the names from sources, and turn - and . into _'
complete -c envx -n "__fish_envx_using_subcommand scan" -l no-config -d 'Look for neither envx.yaml nor .env'
complete -c envx -n "__fish_envx_using_subcommand scan" -l strict -d 'Make warnings errors'
complete -c envx -n "__fish_envx_using_subcommand scan" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand scan" -l aws-refresh -d 'Under exec, serve the AWS profile\'s credentials on loopback and renew them; the command gets no keys'
complete -c envx -n "__fish_envx_using_subcommand scan" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand scan" -l refs -d 'Fetch the values that are references, such as ref+STORE://PATH'
complete -c envx -n "__fish_envx_using_subcommand scan" -l refresh -d 'Fetch anew what the cache holds'
complete -c envx -n "__fish_envx_using_subcommand scan" -l staged -d 'Look in what the next commit would add or change'
complete -c envx -n "__fish_envx_using_subcommand scan" -l all-profiles -d 'Look for the secrets of every profile'
complete -c envx -n "__fish_envx_using_subcommand scan" -l skip-unreadable -d 'Pass over a source that you cannot open, with a note'
complete -c envx -n "__fish_envx_using_subcommand scan" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c envx -n "__fish_envx_using_subcommand init" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand hook" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand allow" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand deny" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "keygen" -d 'Make a private key, and print its public key'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "set" -d 'Store one value, read from standard input or a hidden prompt'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "unset" -d 'Remove one value'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "import" -d 'Store every variable of a plain file or envdir'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "rekey" -d 'Change who can read one file, several or all; with no --add, or any --remove, each gets a new data key'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "check" -d 'With no key: fail if a file\'s recipients differ from its rule, or if git has plain text or a private key'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "edit" -d 'Edit the plain values in $VISUAL or $EDITOR'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "diff" -d 'List the names and the recipients that differ between two versions in git'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "merge" -d 'Finish the files that git left in conflict, and stage them'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "git-setup" -d 'Make git merge and diff this repository\'s SOPS files by name'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "git-merge" -d 'The merge driver that git-setup installs'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "git-text" -d 'The text that git-setup has git diff show'
complete -c envx -n "__fish_envx_using_subcommand secret; and not __fish_seen_subcommand_from keygen set unset import rekey check edit diff merge git-setup git-merge git-text help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from keygen" -s o -l output -d 'Where to write it [default: where sops and envx look for it]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from keygen" -l keychain -d 'Keep it in the system\'s keychain, and not in a file'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from keygen" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -s f -l file -d 'The SOPS file: YAML, JSON or dotenv [default: the project\'s own]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -s c -l config -d 'Use this project file: its sources and its logins [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -s p -l profile -d 'Use this profile of the project [env: ENVX_PROFILE]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l aws-profile -d 'The same as --aws-login' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l vault -d 'Write to this KV secret in Vault or OpenBao, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l ssm -d 'Write under this path in AWS Parameter Store, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l gcp -d 'Write under this prefix in Google\'s Secret Manager, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l azure -d 'Write under this prefix in an Azure key vault, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l k8s-secret -d 'Write to this Secret in a Kubernetes cluster, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l kms-key -d 'The KMS key for a new parameter [default: the account\'s own]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -s r -l recipient -d 'A public key that can read a new file [default: from .sops.yaml, else your own]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -l generate -d 'Store 32 random bytes as URL-safe text; a name that has a value is an error'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -s f -l file -d 'The SOPS file: YAML, JSON or dotenv [default: the project\'s own]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -s c -l config -d 'Use this project file: its sources and its logins [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -s p -l profile -d 'Use this profile of the project [env: ENVX_PROFILE]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l aws-profile -d 'The same as --aws-login' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l vault -d 'Write to this KV secret in Vault or OpenBao, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l ssm -d 'Write under this path in AWS Parameter Store, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l gcp -d 'Write under this prefix in Google\'s Secret Manager, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l azure -d 'Write under this prefix in an Azure key vault, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l k8s-secret -d 'Write to this Secret in a Kubernetes cluster, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l kms-key -d 'The KMS key for a new parameter [default: the account\'s own]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from unset" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -s f -l file -d 'The SOPS file: YAML, JSON or dotenv [default: the project\'s own]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -s c -l config -d 'Use this project file: its sources and its logins [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -s p -l profile -d 'Use this profile of the project [env: ENVX_PROFILE]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l aws-profile -d 'The same as --aws-login' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l vault -d 'Write to this KV secret in Vault or OpenBao, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l ssm -d 'Write under this path in AWS Parameter Store, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l gcp -d 'Write under this prefix in Google\'s Secret Manager, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l azure -d 'Write under this prefix in an Azure key vault, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l k8s-secret -d 'Write to this Secret in a Kubernetes cluster, in place of a file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l kms-key -d 'The KMS key for a new parameter [default: the account\'s own]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l location -d 'The region of --gcp\'s secrets, if they are regional ones' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -s r -l recipient -d 'A public key that can read a new file [default: from .sops.yaml, else your own]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -l no-recursive -d 'Read one level of Parameter Store, and not the paths below it'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from import" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -s f -l file -d 'The SOPS file: YAML, JSON or dotenv [default: the project\'s own]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -s c -l config -d 'Use this project file: its sources and its logins [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -s p -l profile -d 'Use this profile of the project [env: ENVX_PROFILE]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l aws-profile -d 'The same as --aws-login' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l add -d 'Let this public key read the file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l remove -d 'Stop this public key from reading the file' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l from-rules -d 'Make the recipients those of the file\'s rule in .sops.yaml, and list the changes'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -l all -d 'Do every SOPS file of the repository and of the project\'s profiles'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from rekey" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from check" -s c -l config -d 'Use this project file [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from check" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from check" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -s f -l file -d 'The SOPS file: YAML, JSON or dotenv [default: the project\'s own]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -s c -l config -d 'Use this project file: its sources and its logins [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -s p -l profile -d 'Use this profile of the project [env: ENVX_PROFILE]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -l aws-profile -d 'The same as --aws-login' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -s r -l recipient -d 'A public key that can read a new file [default: from .sops.yaml, else your own]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from edit" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -s f -l file -d 'The SOPS file: YAML, JSON or dotenv [default: the project\'s own]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -s c -l config -d 'Use this project file: its sources and its logins [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -s p -l profile -d 'Use this profile of the project [env: ENVX_PROFILE]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l aws-profile -d 'The same as --aws-login' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -l reveal -d 'Show the values too'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from diff" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -s f -l file -d 'The SOPS file: YAML, JSON or dotenv [default: the project\'s own]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -s c -l config -d 'Use this project file: its sources and its logins [env: ENVX_CONFIG]' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -s p -l profile -d 'Use this profile of the project [env: ENVX_PROFILE]' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l identity -d 'An age or SSH private key, tried before those that sops would find' -r -F
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l vault-login -d 'Log in to Vault first, with jwt, kubernetes, approle, aws or cert' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l vault-login-mount -d 'Where the login\'s method is mounted [default: the method\'s name]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l aws-login -d 'Read and write AWS as this profile, KMS too; the command does not get its credentials' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l aws-session -d 'Use the AWS profile through temporary credentials that last this long, and keep them for later runs' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l aws-client -d 'Reach AWS with envx\'s own client, or with the aws program; auto runs that only for what envx cannot do [env: ENVX_AWS_CLIENT]' -r -f -a "auto\t''
builtin\t''
cli\t''"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l k8s-context -d 'Reach Kubernetes through this context of the kubeconfig [default: the current one]' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l aws-profile -d 'The same as --aws-login' -r -f
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l ours -d 'Where both sides changed this name, take ours; in a rebase, that is the upstream' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l theirs -d 'Where both sides changed this name, take theirs' -r
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -s q -l quiet -d 'Print no warnings'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -l accept-recipients -d 'Let the recipients that either side added read the result'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from merge" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from git-setup" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from git-merge" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from git-text" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "keygen" -d 'Make a private key, and print its public key'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "set" -d 'Store one value, read from standard input or a hidden prompt'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "unset" -d 'Remove one value'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "import" -d 'Store every variable of a plain file or envdir'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "rekey" -d 'Change who can read one file, several or all; with no --add, or any --remove, each gets a new data key'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "check" -d 'With no key: fail if a file\'s recipients differ from its rule, or if git has plain text or a private key'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "edit" -d 'Edit the plain values in $VISUAL or $EDITOR'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "diff" -d 'List the names and the recipients that differ between two versions in git'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "merge" -d 'Finish the files that git left in conflict, and stage them'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "git-setup" -d 'Make git merge and diff this repository\'s SOPS files by name'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "git-merge" -d 'The merge driver that git-setup installs'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "git-text" -d 'The text that git-setup has git diff show'
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c envx -n "__fish_envx_using_subcommand cache; and not __fish_seen_subcommand_from clear help" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand cache; and not __fish_seen_subcommand_from clear help" -f -a "clear" -d 'Remove every entry'
complete -c envx -n "__fish_envx_using_subcommand cache; and not __fish_seen_subcommand_from clear help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c envx -n "__fish_envx_using_subcommand cache; and __fish_seen_subcommand_from clear" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand cache; and __fish_seen_subcommand_from help" -f -a "clear" -d 'Remove every entry'
complete -c envx -n "__fish_envx_using_subcommand cache; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c envx -n "__fish_envx_using_subcommand envdir" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand completions" -s h -l help -d 'Print help'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "exec" -d 'Build the environment and run a command in it'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "list" -d 'Show each variable and where it came from, with secrets hidden'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "get" -d 'Print one variable\'s value'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "check" -d 'Load everything and report all that is wrong, without running anything'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "export" -d 'Write the loaded variables in another program\'s format'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "scan" -d 'Look for the loaded secrets in what git tracks, in what is staged, or under paths'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "init" -d 'Write an envx.yaml that adopts the .env or envdir that is already here'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "hook" -d 'Print the script with which a shell loads a project\'s settings on `cd`'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "allow" -d 'Let the shell hook load this project, and show what that covers'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "deny" -d 'Stop the shell hook from loading this project'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "secret" -d 'Keep secrets in an encrypted file that can be committed, or in a store'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "cache" -d 'Manage what `cache:` has kept'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "envdir" -d 'Run a command exactly as daemontools\' envdir does'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "completions" -d 'Print a shell\'s completion script'
complete -c envx -n "__fish_envx_using_subcommand help; and not __fish_seen_subcommand_from exec list get check export scan init hook allow deny secret cache envdir completions help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "keygen" -d 'Make a private key, and print its public key'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "set" -d 'Store one value, read from standard input or a hidden prompt'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "unset" -d 'Remove one value'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "import" -d 'Store every variable of a plain file or envdir'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "rekey" -d 'Change who can read one file, several or all; with no --add, or any --remove, each gets a new data key'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "check" -d 'With no key: fail if a file\'s recipients differ from its rule, or if git has plain text or a private key'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "edit" -d 'Edit the plain values in $VISUAL or $EDITOR'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "diff" -d 'List the names and the recipients that differ between two versions in git'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "merge" -d 'Finish the files that git left in conflict, and stage them'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "git-setup" -d 'Make git merge and diff this repository\'s SOPS files by name'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "git-merge" -d 'The merge driver that git-setup installs'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from secret" -f -a "git-text" -d 'The text that git-setup has git diff show'
complete -c envx -n "__fish_envx_using_subcommand help; and __fish_seen_subcommand_from cache" -f -a "clear" -d 'Remove every entry'

# After `exec ... --` come another command's words.
function __fish_envx_complete_its_command
    set -l words (commandline -opc)
    set -l dashes (contains -i -- -- $words); or return
    set -e words[1..$dashes]
    complete -C (string join -- ' ' (string escape -- $words) (commandline -ct))
end
complete -c envx -n "__fish_envx_using_subcommand exec run" -a "(__fish_envx_complete_its_command)"
complete -c envx -n "__fish_envx_using_subcommand completions" -f -a "bash zsh fish"

# The project's profiles, and its names.
complete -c envx -s p -l profile -x -a "(envx __complete profiles (commandline -opc) 2>/dev/null)"
complete -c envx -n "__fish_envx_using_subcommand get" -f -a "(envx __complete names (commandline -opc) 2>/dev/null)"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set unset" -f -a "(envx __complete names (commandline -opc) 2>/dev/null)"
