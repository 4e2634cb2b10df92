//! An Aho-Corasick automaton in five bytes a state.
//!
//! Secrets are random, so their trie is nearly all unbranched runs. The patterns are sorted, and
//! each adds one run: the states past the start that it shares with the pattern before it. Within
//! a run, a state's child is the next state. Only the forks need a table.

use std::collections::{BTreeMap, VecDeque};

type Id = u32;

const ROOT: Id = 0;
/// The flags that share a word with a state's fallback.
const GOES_ON: u32 = 1 << 31;
const FORKS: u32 = 1 << 30;
const MATCHES: u32 = 1 << 29;
const FALLBACK: u32 = MATCHES - 1;

/// It stands for the start of some patterns.
#[derive(Clone, Copy, Default)]
pub struct State {
    id: Id,
    depth: u32,
}

impl State {
    /// How many of the last bytes could be the start of a match.
    pub fn depth(self) -> usize {
        self.depth as usize
    }
}

#[derive(Clone, Copy)]
pub struct Match {
    pub pattern: u32,
    pub length: u32,
}

#[derive(Clone, Copy)]
struct Run {
    first: Id,
    /// The depth of the state that it forks from.
    shared: u32,
    /// Its pattern, which its last state matches.
    whole: Match,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fork {
    parent: Id,
    byte: u8,
    child: Id,
}

#[derive(Default)]
pub struct Automaton {
    /// By state, the byte that leads to it.
    bytes: Vec<u8>,
    /// By state, its flags and its fallback: the state for its longest proper suffix.
    links: Vec<u32>,
    runs: Vec<Run>,
    forks: Vec<Fork>,
    /// The longest pattern that ends in each state that `MATCHES` in the middle of its run.
    matches: BTreeMap<Id, Match>,
}

impl Automaton {
    /// `None` if the patterns are too large.
    pub fn new(patterns: &[Vec<u8>]) -> Option<Self> {
        let most_states = 1 + patterns.iter().map(Vec::len).sum::<usize>();
        if most_states > FALLBACK as usize {
            return None;
        }
        let mut automaton = Self::default();
        automaton.bytes.reserve_exact(most_states);
        automaton.links.reserve_exact(most_states);
        automaton.add_trie(patterns);
        automaton.add_fallbacks();
        Some(automaton)
    }

    fn add_trie(&mut self, patterns: &[Vec<u8>]) {
        self.bytes.push(0);
        self.links.push(0);
        let mut order: Vec<u32> = (0..patterns.len() as u32).collect();
        order.sort_unstable_by_key(|index| &patterns[*index as usize]);
        // The runs that spell the previous pattern.
        let (mut path, mut previous) = (Vec::<Run>::new(), &[][..]);
        for index in order {
            let pattern = &patterns[index as usize][..];
            let pairs = pattern.iter().zip(previous);
            let shared = pairs.take_while(|(own, other)| own == other).count();
            let Some(&byte) = pattern.get(shared) else {
                continue;
            };
            let run = Run {
                first: self.bytes.len() as Id,
                shared: shared as u32,
                whole: Match {
                    pattern: index,
                    length: pattern.len() as u32,
                },
            };
            while path.pop_if(|last| last.shared >= run.shared).is_some() {}
            let parent = path
                .last()
                .map_or(ROOT, |last| last.first + run.shared - last.shared - 1);
            self.links[parent as usize] |= FORKS;
            let child = run.first;
            self.forks.push(Fork {
                parent,
                byte,
                child,
            });

            self.bytes.extend_from_slice(&pattern[shared..]);
            let last = self.bytes.len() - 1;
            self.links.resize(last, GOES_ON);
            self.links.push(MATCHES);
            self.runs.push(run);
            path.push(run);
            previous = pattern;
        }
        self.forks.sort_unstable();
    }

    /// Breadth first, since a fallback is nearer to the root than its state.
    fn add_fallbacks(&mut self) {
        let mut queue = VecDeque::from([ROOT]);
        while let Some(parent) = queue.pop_front() {
            let first_child = queue.len();
            queue.extend(self.has(parent, GOES_ON).then_some(parent + 1));
            let forks = self.forks_from(parent, 0).iter();
            queue.extend(forks.map_while(|fork| (fork.parent == parent).then_some(fork.child)));
            for &child in queue.range(first_child..) {
                let fallback = self.fall_back(parent, self.bytes[child as usize]);
                self.links[child as usize] |= fallback;
                if self.has(child, GOES_ON)
                    && let Some(shorter) = self.match_in(fallback)
                {
                    self.links[child as usize] |= MATCHES;
                    self.matches.insert(child, shorter);
                }
            }
        }
    }

    #[inline(always)]
    fn has(&self, id: Id, flag: u32) -> bool {
        self.links[id as usize] & flag != 0
    }

    /// The table from this fork on, or from where it would be.
    fn forks_from(&self, parent: Id, byte: u8) -> &[Fork] {
        if !self.has(parent, FORKS) {
            return &[];
        }
        let is_before = |fork: &Fork| (fork.parent, fork.byte) < (parent, byte);
        &self.forks[self.forks.partition_point(is_before)..]
    }

    #[inline(always)]
    fn child(&self, parent: Id, byte: u8) -> Option<Id> {
        if self.has(parent, GOES_ON) && self.bytes[parent as usize + 1] == byte {
            return Some(parent + 1);
        }
        let fork = self.forks_from(parent, byte).first()?;
        ((fork.parent, fork.byte) == (parent, byte)).then_some(fork.child)
    }

    /// Where `byte` leads from the first of `id`'s fallbacks that takes it.
    fn fall_back(&self, mut id: Id, byte: u8) -> Id {
        while id != ROOT {
            id = self.links[id as usize] & FALLBACK;
            if let Some(child) = self.child(id, byte) {
                return child;
            }
        }
        ROOT
    }

    /// The run that holds `id`, and those after it. The root is before them all.
    fn runs_from(&self, id: Id) -> &[Run] {
        let later = self.runs.partition_point(|run| run.first <= id);
        &self.runs[later.saturating_sub(1)..]
    }

    #[inline(always)]
    fn match_in(&self, id: Id) -> Option<Match> {
        self.has(id, MATCHES).then(|| {
            if self.has(id, GOES_ON) {
                self.matches[&id]
            } else {
                self.runs_from(id)[0].whole
            }
        })
    }

    #[inline(always)]
    pub fn next(&self, state: State, byte: u8) -> State {
        if let Some(id) = self.child(state.id, byte) {
            return State {
                id,
                depth: state.depth + 1,
            };
        }
        match self.fall_back(state.id, byte) {
            ROOT => State::default(),
            id => {
                let run = self.runs_from(id)[0];
                State {
                    id,
                    depth: run.shared + id - run.first + 1,
                }
            }
        }
    }

    /// The bytes that lead from the root to `state`.
    pub fn spelling(&self, state: State) -> Vec<u8> {
        let (mut id, mut backwards) = (state.id, Vec::new());
        while id != ROOT {
            let first = self.runs_from(id)[0].first;
            backwards.extend(self.bytes[first as usize..=id as usize].iter().rev());
            let fork = self.forks.iter().find(|fork| fork.child == first);
            id = fork.map_or(ROOT, |fork| fork.parent);
        }
        backwards.reverse();
        backwards
    }

    /// The longest pattern that ends here.
    #[inline(always)]
    pub fn longest_match(&self, state: State) -> Option<Match> {
        self.match_in(state.id)
    }

    /// The length of the shortest pattern that `state` is the start of.
    pub fn shortest_ahead(&self, state: State) -> Option<u32> {
        let (own, later) = self.runs_from(state.id).split_first()?;
        let through_it = later.iter().take_while(|run| run.shared >= state.depth);
        through_it.chain([own]).map(|run| run.whole.length).min()
    }
}
