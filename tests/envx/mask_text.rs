//! Which parts of a value `--mask` hides by themselves, and which it leaves readable.

use crate::mask::masked;
use crate::support::Sandbox;

/// Each of `hidden` becomes stars by itself, and each word of `shown` stays.
#[track_caller]
fn assert_parts(secret: &str, hidden: &[&str], shown: &str) {
    let output = masked(secret, &format!("{}\n{shown}", hidden.join("\n")));
    assert_eq!(
        output,
        format!("{}{shown}", "***\n".repeat(hidden.len())),
        "{secret}"
    );
}

#[test]
fn the_password_of_a_url_is_a_secret() {
    let shown =
        "postgres:// administrator localhost db.example.com c9akciq32rds.example.com inventory";
    for (url, passwords) in [
        (
            "postgres://administrator:Tr0ub4dor@localhost/inventory",
            &["Tr0ub4dor"][..],
        ),
        (
            "postgres://administrator:p%40ss%2Fword@c9akciq32rds.example.com",
            &["p%40ss%2Fword", "p@ss/word"],
        ),
        ("redis://:correcthorse@localhost:6379/0", &["correcthorse"]),
        (
            "postgres://administrator:un@enc/oded#pw@localhost",
            &["un@enc/oded#pw"],
        ),
        (
            "postgres://administrator:with a space@localhost",
            &["with a space"],
        ),
        (
            "amqp://a:first-pw@localhost,amqp://b:second-pw@db.example.com",
            &["first-pw", "second-pw"],
        ),
        (
            "jdbc:postgresql://localhost:5432/inventory?user=administrator&password=a+b%26cdef&ssl=true",
            &["a b&cdef"],
        ),
        (
            "jdbc:oracle:thin:administrator/tigerlily@//localhost:1521/inventory",
            &["tigerlily"],
        ),
        (
            "administrator:tigerlily@tcp(localhost:3306)/inventory",
            &["tigerlily"],
        ),
        (
            "https://ghp_0123456789abcdefghij@db.example.com/inventory",
            &["ghp_0123456789abcdefghij"],
        ),
        (
            "https://db.example.com/inventory/Xq7Lm2Rt9Zp4",
            &["Xq7Lm2Rt9Zp4"],
        ),
    ] {
        assert_parts(url, passwords, shown);
    }
    let other_scheme = "postgresql+psycopg://app:Tr0ub4dor@db/app";
    assert_eq!(
        masked("postgres://app:Tr0ub4dor@db/app", other_scheme),
        "postgresql+psycopg://app:***@db/app"
    );
}

#[test]
fn a_password_that_is_an_ordinary_word_is_hidden_only_in_its_place() {
    let output = masked(
        "postgres://postgres:postgres@db/app",
        "postgres, postgresql://postgres:postgres@db",
    );
    assert_eq!(output, "postgres, postgresql://postgres***db");
}

#[test]
fn the_password_of_a_connection_string_is_a_secret() {
    let shown = "localhost administrator inventory Password AccountKey RootManageSharedAccessKey sqlserver2019a";
    for (text, password) in [
        (
            "Server=sqlserver2019a;User Id=administrator;Password=open sesame;Database=inventory",
            "open sesame",
        ),
        (
            "Server=localhost; Password=\"semi;colon\"\"s\"",
            "semi;colon\"s",
        ),
        (
            "Driver={x};UID=administrator;PWD={brace}};and}",
            "brace};and",
        ),
        (
            "host=localhost password=tigerlily dbname=inventory",
            "tigerlily",
        ),
        (
            "host=localhost password='it\\'s mine' user=administrator",
            "it's mine",
        ),
        (
            "SharedAccessKeyName=RootManageSharedAccessKey;AccountKey=ab+cd/efgh==",
            "ab+cd/efgh==",
        ),
        (
            "[client]\nuser = administrator\npassword = tigerlily\n",
            "tigerlily",
        ),
        (
            "users:\n  - name: administrator\n    token: tigerlily\n",
            "tigerlily",
        ),
    ] {
        assert_parts(text, &[password], shown);
    }
}

#[test]
fn the_strings_of_a_json_secret_are_secrets() {
    let credential = serde_json::json!({
        "type": "service_account", "username": "administrator", "host": "localhost", "timeout": 300_000,
        "token_uri": "https://oauth2.example.com/token", "client_secret": "tiger\"lily", "pin": 12_345_678,
        "private_key": "-----BEGIN X-----\nfirst-line\nsecond-line\n-----END X-----\n",
        "nested": {"codes": ["alpha-code"], "url": "db://app:inner-pw@localhost", "json": "{\"a\": \"innermost\"}"},
    });
    let hidden = [
        "tiger\"lily",
        "tiger\\\"lily",
        "12345678",
        "second-line",
        "alpha-code",
        "inner-pw",
        "innermost",
    ];
    let shown = "service_account administrator localhost 300000 https://oauth2.example.com/token \
        \"client_secret\": \"nested\": { \"codes\": [";
    assert_parts(&credential.to_string(), &hidden, shown);
    assert_parts(&format!("{credential:#}"), &hidden, shown);
}

#[test]
fn escaped_forms_are_masked() {
    let secret = "it's a $x/y+z&\"w\"";
    for form in [
        r#"it'\''s a $x/y+z&"w""#,
        r#"it'"'"'s a $x/y+z&"w""#,
        r#"it\'s\ a\ \$x/y+z\&\"w\""#,
        r#"it's a \$x/y+z&\"w\""#,
        r#"it\'s a $x/y+z&"w""#,
        r#"it''s a $x/y+z&"w""#,
        r#"it's a $x/y+z&\\\"w\\\""#,
        r#"it's a $x/y+z\\u0026\\\"w\\\""#,
        "it&#x27;s a $x/y+z&amp;&quot;w&quot;",
        "it&#39;s a $x/y+z&amp;&#34;w&#34;",
        "it's%20a%20$x%2Fy+z&%22w%22",
        "it%2527s%2520a%2520%2524x%252Fy%252Bz%2526%2522w%2522",
    ] {
        assert_eq!(masked(secret, &format!("[{form}]")), "[***]", "{form}");
    }
}

#[test]
fn an_unknown_encoder_leaves_only_the_short_pieces() {
    assert_eq!(
        masked(
            "wJalrXUtnFEMI/K7MDENG+bPxRfiCY",
            "wJalrXUtnFEMI=2FK7MDENG=2BbPxRfiCY"
        ),
        "***=2FK7MDENG=2B***"
    );
    assert_eq!(
        masked(
            "correcthorse$batterystaple",
            "correcthorse{24}batterystaple"
        ),
        "***{24}***"
    );
}

#[test]
fn the_words_of_a_setting_are_no_secrets() {
    for (setting, words) in [
        (
            "/home/administrator/applications/python311",
            "administrator applications python311",
        ),
        ("administrator@example.com", "administrator example.com"),
        (
            "Welcome to the production environment!",
            "production environment",
        ),
        (
            "https://localhost:8443/authorize?redirect=me@example.com",
            "https:// localhost authorize example.com",
        ),
        (
            "arn:aws:s3:us-east-1:123456789012:my-bucket-v2",
            "us-east-1 123456789012 my-bucket-v2",
        ),
    ] {
        assert_parts(setting, &[setting], words);
    }
}

#[test]
fn github_gets_the_same_parts_and_no_punctuation() {
    let credential = "{\n  \"user\": \"administrator\",\n  \"pin\": \"1234\",\n  \"keys\": [\n    \"first-key\"\n  ],\n  \"on\": true\n}";
    let sandbox = Sandbox::with(&[
        ("d/JSON", credential),
        ("d/URL", "db://app:p%40ssword@db"),
        ("d/EMPTY", "{}"),
    ]);
    let masks = sandbox.ok("envx export --format github -o out -d d");
    assert_eq!(
        masks
            .lines()
            .map(|line| line.strip_prefix("::add-mask::").unwrap())
            .collect::<Vec<_>>(),
        [
            "\"pin\": \"1234\",",
            "first-key",
            "db://app:p%2540ssword@db",
            "p%2540ssword",
            "p@ssword",
            "40ssword"
        ]
    );
}

#[test]
fn pieces_of_a_token_are_hidden_and_words_are_not() {
    let sandbox = Sandbox::with(&[(
        ".env",
        "T=ghp_9fKq2mZ7pL4vXw81bNc3RtY5uHj6GdS0aEoI\nURL=postgres://administrator:Zx81Qw72Er63Ty54@db-primary.example.com/inventory_production\nDIR=/var/lib/application/Hj6Kl7Mn8Pq9Rs\nKEY=Zq8vK2mXw7RtLp4N+cYb9pw=Abcdefg1",
    )]);
    for (script, expected) in [
        ("echo ${T%????} ${KEY%?}", "*** ***\n"),
        ("echo ${T#????}. | fold -w 25", "***\nHj6GdS0aEoI.\n"),
        ("echo ${URL%%54@*}", "postgres://administrator:***\n"),
        (
            "echo db-primary.example.com inventory_production /var/lib/application",
            "db-primary.example.com inventory_production /var/lib/application\n",
        ),
        (
            "printf '{\"a\":\"%s\"}' ${T%??} | base64",
            "eyJhIjoi***UifQ==\n",
        ),
    ] {
        assert_eq!(
            sandbox.ok(&format!(
                "envx exec --mask sh -c {}",
                crate::support::quote(script)
            )),
            expected,
            "{script}"
        );
    }
}

#[test]
fn a_scan_finds_a_piece_and_not_what_all_keys_share() {
    let jwt = "eyJhbGciOiJIUzI1NiJ9.eyJyb2xlIjoiYWRtaW4ifQ";
    let sandbox = Sandbox::with(&[
        (
            ".env",
            &format!(
                "A_KEY=sk-ant-api03-9fKq2mZ7pL4vXw81bNc3\nB_KEY=sk-ant-api03-9fKq2mZ7pL4vRtY5uHj6\nJWT_TOKEN={jwt}.Zx81Qw72Er63Ty54"
            ),
        ),
        (
            "code/a",
            "keys start with sk-ant-api03-\nsk-ant-api03-9fKq2mZ7pL4vRtY5uHj6\n\"pL4vXw81bNc3\"\n",
        ),
        (
            "code/b",
            "eyJhbGciOiJIUzI1NiJ9.eyJyb2xlIjoiYW5vbiJ9.other\n81Qw72Er63Ty",
        ),
    ]);
    assert_eq!(
        sandbox.sh("envx scan code").status(1).text(),
        "code/a:2: B_KEY\ncode/a:3: A_KEY\ncode/b:2: JWT_TOKEN\n"
    );
}
