//! Seeded property tests. The fuzz targets check the same properties without a seed.

#[path = "../../fuzz/src/checks/mod.rs"]
mod checks;

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE, Engine};
use envx::mask::forms;
use envx::variable::Value;
use fastrand::Rng;

/// Random strings of `pieces`, which are separated by `|`.
fn soups(seed: u64, pieces: &str, count: usize) -> impl Iterator<Item = Vec<u8>> {
    let (mut random, pieces) = (Rng::with_seed(seed), pieces.split('|').collect::<Vec<_>>());
    (0..count).map(move |_| {
        (0..random.usize(0..24))
            .flat_map(|_| pieces[random.usize(..pieces.len())].bytes())
            .collect()
    })
}

#[test]
fn the_masker_agrees_with_a_whole_buffer_oracle() {
    let mut random = Rng::with_seed(1);
    for _ in 0..1500 {
        // A small alphabet makes secrets overlap; filler lets the sieve skip.
        let (letters, shortest) = (random.u8(1..4), random.usize(6..40));
        let word = |random: &mut Rng, length| {
            (0..length)
                .map(|_| b'a' + random.u8(..letters))
                .collect::<Vec<_>>()
        };
        let secrets: Vec<_> = (0..random.usize(1..5))
            .map(|extra| word(&mut random, shortest + extra * 3))
            .collect();
        let mut text = Vec::new();
        for _ in 0..random.usize(..20) {
            let secret = &secrets[random.usize(..secrets.len())];
            match random.u8(..6) {
                4 => text.insert(random.usize(..=text.len()), 0x1b),
                5 => {
                    let place = random.usize(..=text.len());
                    text.splice(
                        place..place,
                        [&b"\x1b[1;31m"[..], b"\x1b[K", b"\x1b(B", b"\x1b[2A"][random.usize(..4)]
                            .to_vec(),
                    );
                }
                0 => text.extend(secret),
                1 => text.extend(&secret[..random.usize(..secret.len())]),
                2 => text.extend(&secret[random.usize(..secret.len())..]),
                _ => text.extend(std::iter::repeat_n(b'.', random.usize(..70))),
            }
        }
        let longest_write = [2, 20, 400][random.usize(..3)];
        checks::masker(
            &secrets,
            &text,
            std::iter::repeat_with(|| random.usize(1..longest_write)),
        );
    }
}

#[test]
fn a_token_is_hidden_however_it_is_cut_wrapped_or_boxed() {
    const LETTERS: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    let alphabets = [
        LETTERS.into(),
        format!("{LETTERS}+/"),
        format!("{LETTERS}-_"),
        format!("{LETTERS}!#$%&:@^=;()"),
        "0123456789abcdef".to_owned(),
    ];
    let mut random = Rng::with_seed(10);
    for round in 0..600 {
        let alphabet = alphabets[round % alphabets.len()].as_bytes();
        let token: Vec<_> = (0..random.usize(24..90))
            .map(|_| alphabet[random.usize(..alphabet.len())])
            .collect();
        let prefix = [&b""[..], b"ghp_", b"sk-ant-api03-", b"Bearer "][random.usize(..4)];
        let forms = forms::of_all([&Value::new([prefix, &token].concat())]);

        let in_json = [&b"{\"key\": \""[random.usize(..3)..], &token, b"\"}"].concat();
        let printed = match random.u8(..3) {
            0 => BASE64_STANDARD.encode(&in_json).into_bytes(),
            1 => BASE64_URL_SAFE.encode(&in_json).into_bytes(),
            _ => in_json,
        };
        let cut = &printed[random.usize(..8)..printed.len() - random.usize(..8)];
        let border = [
            &b"\n"[..],
            b"...",
            " \u{2502}\n\u{2502} ".as_bytes(),
            b"\n0040: ",
        ][random.usize(..4)];
        let mut text = [
            b"before ",
            &cut.chunks(random.usize(12..70))
                .collect::<Vec<_>>()
                .join(border)[..],
            b" after",
        ]
        .concat();
        let place = random.usize(..text.len());
        text.splice(place..place, *b"\x1b[31m");

        let longest_write = [2, 20, 400][random.usize(..3)];
        let shown = checks::pieces(
            &forms,
            &text,
            std::iter::repeat_with(|| random.usize(1..longest_write)),
        );
        // This holds whatever envx takes for the token. In base64, the JSON around it is no part of it.
        let inside = if printed.ends_with(b"}") {
            &token[..]
        } else {
            &printed[12..printed.len() - 8]
        };
        let is_shown = |piece: &[u8]| shown.windows(12).any(|other| other == piece);
        assert!(
            !inside.windows(12).any(is_shown),
            "{} in {}",
            token.escape_ascii(),
            shown.escape_ascii()
        );
        assert!(shown.starts_with(b"before ") && shown.ends_with(b" after"));
    }
}

#[test]
fn whatever_shape_a_secret_has_it_is_hidden() {
    let pieces =
        "a://|b|user|password|key|=|:|: |@|/|?|&|;| |'|\"|{|}|[|]|,|\\|%|%4|\n|secret12|\u{e9}";
    soups(7, pieces, 1500).for_each(|secret| checks::secret_text(&secret));
}

#[test]
fn dotenv_parses_or_refuses_and_what_it_parses_exports_back() {
    let pieces =
        "A|B|=|A=|\nB=|export |: | |\n|\r|#|'|\"|`|\\|$|${A}|${|}|:-|:=|:?|+|[0]|\u{e9}|\u{feff}";
    assert!(
        soups(2, pieces, 5000)
            .filter(|text| checks::dotenv(text))
            .count()
            > 200
    );
}

#[test]
fn templates_expand_or_refuse() {
    assert!(
        soups(3, "A|${A|${B|${|}|}|{|:|-|+|?|$|\\|x", 5000)
            .filter(|text| checks::template(text))
            .count()
            > 200
    );
}

#[test]
fn trees_parse_or_refuse() {
    let pieces =
        "A: |B: |\n|\n  |- |[|]|{|}|,|\"|'|&a |*a|<<: |!!str |? |---\n|1|\\u00|\u{e9}|/*|#|>";
    assert!(
        soups(4, pieces, 5000)
            .filter(|text| checks::tree(text))
            .count()
            > 200
    );
}

#[test]
fn manifests_and_lists_of_names_parse_or_refuse() {
    let pieces =
        "A: |B: |QQ==|eA|=|\n  |\nstringData:\n  |\n---\nkind: |ConfigMap|List\nitems: |[|]|'|!x ";
    assert!(
        soups(8, pieces, 3000)
            .filter(|text| checks::kubernetes(text))
            .count()
            > 100
    );
    let pieces = "- name: A|- key: B|\n  value: |\n  valueFrom: |1|\n|- A|=|{|}|~";
    assert!(
        soups(9, pieces, 3000)
            .filter(|text| checks::tree(text))
            .count()
            > 100
    );
}

#[test]
fn a_changed_sops_file_never_gives_another_value() {
    let (mut random, sample) = (Rng::with_seed(5), checks::SopsSample::generate());
    let opened = (0..1000).filter(|_| {
        sample.check_splice(
            random.usize(..),
            random.usize(..4),
            &[random.u8(..128)][..random.usize(..2)],
        )
    });
    assert!((1..1000).contains(&opened.count()));
}

#[test]
fn yaml_scalars_agree_with_serde_yaml() {
    let pieces = "a|0|1.10| |  |:|#|'|''|\"|\\n|\\\\|\n  |\n\n  |>|>-\n  |-|,|\u{e9}";
    let mut compared = 0;
    for value in soups(6, pieces, 5000) {
        let text = format!("A: {}\n", String::from_utf8(value).unwrap());
        let theirs = serde_yaml::from_str::<std::collections::BTreeMap<String, String>>(&text);
        if let (Ok(ours), Ok(theirs)) = (envx::format::yaml::parse(text.as_bytes()), theirs) {
            assert_eq!(
                ours[0].get("A").unwrap().text(),
                Some(&*theirs["A"]),
                "{text:?}"
            );
            compared += 1;
        }
    }
    assert!(compared > 500);
}

#[test]
fn settings_and_addresses_parse_or_refuse() {
    use checks::settings::{aws_config, go_pattern, hook_state, kubeconfig, reference, url};
    let accepts_some = |check: fn(&[u8]) -> bool, start: &str, pieces: &str| {
        let accepted =
            soups(11, pieces, 3000).filter(|soup| check(&[start.as_bytes(), soup].concat()));
        assert!((50..3000).contains(&accepted.count()), "{pieces}");
    };
    accepts_some(
        aws_config,
        "[a]\n",
        "\n[b]|\n[DEFAULT]|\nk=|\nj:|\n  |v|=| |#|;|\r|\u{e9}",
    );
    accepts_some(
        reference,
        "ref+",
        "vault://|gcpsecrets://|k8s://v1/Secret/|azurekeyvault://|a/b|/c|?version=|1|&|#/|%|%0a|+",
    );
    accepts_some(
        url,
        "http",
        "s|://|://a|.test|:|80|@|/|..|?|#|[::1]|\n|\\|%2f",
    );
    accepts_some(
        go_pattern,
        "",
        "a|(|)|(?i)|[|]|^|[:alpha:]|\\|\\pL|\\Q|\\E|*|{1,2}|?|-|\n|\u{e9}",
    );
    accepts_some(
        kubeconfig,
        "",
        "\n    |exec: |as: |password: |client-key-data: |{|}|command: a|,|[|]|*a|QQ==",
    );
    accepts_some(
        hook_state,
        "l",
        "\nc PATH n a \0 a:b|\nc A n a \x01|\no A n a \0 old|\nc PS1 n a \0|\nw a b|\np a b c|\nl| x|\0",
    );
}
