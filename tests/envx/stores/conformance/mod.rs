//! What every store must do. `subjects` has a mock of each, and `scenarios` what is asked of it.

mod scenarios;
mod shelves;
mod subjects;

/// One test for each scenario that applies to a store.
macro_rules! conform {
    ($store:ident: $($scenario:ident),*) => {
        mod $store {
            conform!(@each $store: $($scenario,)*
                values_arrive_exactly_and_are_secret,
                absence_is_an_error,
                denial_is_never_skipped,
                references_are_fetched_once,
                the_cache_serves_until_the_secret_is_gone,
                a_watch_follows_a_change,
                a_reply_that_is_cut_short_gives_nothing,
                two_identities_never_mix
            );
        }
    };
    (@each $store:ident: $($scenario:ident),*) => {$(
        #[test]
        fn $scenario() {
            super::scenarios::$scenario(super::subjects::$store);
        }
    )*};
}

conform!(vault: throttling_is_outlasted, what_is_written_reads_back, a_write_goes_where_the_project_reads);
conform!(ssm: throttling_is_outlasted, what_is_written_reads_back, a_write_goes_where_the_project_reads);
conform!(locker: throttling_is_outlasted, what_is_written_reads_back, a_write_goes_where_the_project_reads);
conform!(kubernetes: throttling_is_outlasted, what_is_written_reads_back, a_write_goes_where_the_project_reads);
// A project cannot choose the login for these two.
conform!(gcp: throttling_is_outlasted, what_is_written_reads_back);
conform!(azure: throttling_is_outlasted, what_is_written_reads_back);
// envx only reads these two, and `op` does its own retrying.
conform!(aws_secret: throttling_is_outlasted);
conform!(one_password:);

#[test]
fn a_registered_store_is_in_the_help_and_the_hints() {
    let sandbox = subjects::locker().sandbox;
    let help = sandbox.ok("envx exec --help; envx secret set --help");
    for line in ["A box in the locker", "Write to this box in the locker"] {
        assert!(help.contains(line), "{line}");
    }
    assert_eq!(help.matches("--locker-login <NAME>").count(), 2);
    sandbox.write(
        "envx.yaml",
        "sources: [{lockr: a}]\nvars: {A: {ref: 'ref+other://a'}}",
    );
    sandbox
        .refuses("", "did you mean `locker`?")
        .says("ref+locker://");
}

#[test]
fn a_value_that_expires_is_fetched_again_by_the_cache_and_by_a_watch() {
    let subject = subjects::locker();
    let soon = std::time::SystemTime::now() + std::time::Duration::from_secs(3);
    subject
        .shelves
        .put("ada", "EXPIRES", &envx::support::clock::format(soon));
    subject
        .sandbox
        .write("envx.yaml", "sources: [{locker: app, cache: 8h}]");
    let mut job = subject
        .sandbox
        .start("envx exec --watch --watch-interval 1h sh -c 'echo $A; exec sleep 600'");
    let mut output = job.stdout();
    assert_eq!(output.line(), "ada-a");
    subject.shelves.put("ada", "A", "new");
    assert_eq!(output.line(), "new");
    assert_eq!(subject.sandbox.ok("envx get A"), "new");
}
