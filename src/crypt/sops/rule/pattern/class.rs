//! Sets of characters.

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

pub enum Class {
    Range(char, char),
    /// A Unicode general category, as `Lu`, or all that start with one letter, as `L`.
    Category(String),
    Union(Vec<Class>),
    Not(Box<Class>),
    AnyCase(Box<Class>),
}

const CATEGORY_NAMES: &str =
    "Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Zs Zl Zp Cc Cf Cs Co Cn";

/// The characters that case mapping leads away from, but never to: `ſ`, `ς`, the Kelvin sign and so
/// on.
const ONE_WAY_CASES: &str = "\
    \u{b5}\u{17f}\u{1c5}\u{1c8}\u{1cb}\u{1f2}\u{345}\u{3c2}\u{3d0}\u{3d1}\u{3d5}\
    \u{3d6}\u{3f0}\u{3f1}\u{3f4}\u{3f5}\u{1e9b}\u{1e9e}\u{1fbe}\u{2126}\u{212a}\u{212b}";

impl Class {
    /// A name from `[[:alpha:]]`, or the letter of `\d`, `\s` or `\w`.
    pub fn ascii(name: &str) -> Option<Self> {
        // The first and the last character of each range.
        let bounds = match name {
            "alnum" => "09AZaz",
            "alpha" => "AZaz",
            "ascii" => "\0\x7f",
            "blank" => "\t\t  ",
            "cntrl" => "\0\x1f\x7f\x7f",
            "digit" | "d" => "09",
            "graph" => "!~",
            "lower" => "az",
            "print" => " ~",
            "punct" => "!/:@[`{~",
            "space" => "\t\r  ",
            "s" => "\t\n\x0c\r  ",
            "upper" => "AZ",
            "word" | "w" => "09AZ__az",
            "xdigit" => "09AFaf",
            _ => return None,
        };
        let ranges = bounds
            .as_bytes()
            .chunks(2)
            .map(|ends| Self::Range(ends[0].into(), ends[1].into()));
        Some(Self::Union(ranges.collect()))
    }

    /// A name from `\p{Lu}`. Scripts, as `Greek`, are not known.
    pub fn unicode(name: &str) -> Option<Self> {
        if name == "Any" {
            return Some(Self::Range('\0', char::MAX));
        }
        let is_category = !name.is_empty()
            && CATEGORY_NAMES
                .split(' ')
                .any(|known| known.starts_with(name));
        is_category.then(|| Self::Category(name.into()))
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated {
            Self::Not(self.into())
        } else {
            self
        }
    }

    pub fn holds(&self, letter: char) -> bool {
        match self {
            Self::Range(first, last) => (*first..=*last).contains(&letter),
            Self::Category(name) => category_of(letter).starts_with(name),
            Self::Union(classes) => classes.iter().any(|class| class.holds(letter)),
            Self::Not(class) => !class.holds(letter),
            Self::AnyCase(class) => {
                let lower = folded(letter);
                let cases = [letter, lower]
                    .into_iter()
                    .chain(lower.to_uppercase())
                    .chain(ONE_WAY_CASES.chars());
                cases
                    .filter(|case| class.holds(*case))
                    .any(|case| folded(case) == lower)
            }
        }
    }
}

/// The same for all cases of a letter. Turkish `ı` is not a case of `i`.
fn folded(letter: char) -> char {
    fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapped.len() == 1 {
            mapped.next()
        } else {
            None
        }
    }
    let upper = single(letter.to_uppercase())
        .filter(|_| letter != 'ı')
        .unwrap_or(letter);
    single(upper.to_lowercase()).unwrap_or(letter)
}

fn category_of(letter: char) -> &'static str {
    use GeneralCategory::*;
    #[rustfmt::skip]
    const IN_THE_ORDER_OF_THE_NAMES: [GeneralCategory; 30] = [
        UppercaseLetter, LowercaseLetter, TitlecaseLetter, ModifierLetter, OtherLetter,
        NonspacingMark, SpacingMark, EnclosingMark,
        DecimalNumber, LetterNumber, OtherNumber,
        ConnectorPunctuation, DashPunctuation, OpenPunctuation, ClosePunctuation, InitialPunctuation,
        FinalPunctuation, OtherPunctuation,
        MathSymbol, CurrencySymbol, ModifierSymbol, OtherSymbol,
        SpaceSeparator, LineSeparator, ParagraphSeparator,
        Control, Format, Surrogate, PrivateUse, Unassigned,
    ];
    let category = letter.general_category();
    let mut named = CATEGORY_NAMES.split(' ').zip(IN_THE_ORDER_OF_THE_NAMES);
    named
        .find(|(_, known)| *known == category)
        .map_or("Cn", |(name, _)| name)
}
