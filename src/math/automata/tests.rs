//! The operations against brute-force sets of words.

use std::collections::BTreeSet;

use super::*;

const LETTERS: u64 = 3;
const LONGEST: usize = 5;

/// All of a language's words of at most `LONGEST` letters.
type Words = BTreeSet<Vec<u64>>;

fn words_of(language: &Language) -> Words {
    let mut words = Words::new();
    let mut pending: Vec<_> = language.states.first().map(|start| (start, Vec::new())).into_iter().collect();
    while let Some((state, word)) = pending.pop() {
        for &(letter, target) in state.transitions.iter().filter(|_| word.len() < LONGEST) {
            pending.push((&language.states[target], [&word[..], &[letter.0]].concat()));
        }
        if state.is_final {
            words.insert(word);
        }
    }
    words
}

fn combine(left: &Words, right: &Words, join: fn(&[u64], &[u64]) -> Vec<Vec<u64>>) -> Words {
    let pairs = left.iter().flat_map(|u| right.iter().map(move |v| (u, v)));
    pairs.filter(|(u, v)| u.len() + v.len() <= LONGEST).flat_map(|(u, v)| join(u, v)).collect()
}

fn joined(u: &[u64], v: &[u64]) -> Vec<Vec<u64>> {
    vec![[u, v].concat()]
}

fn interleavings(u: &[u64], v: &[u64]) -> Vec<Vec<u64>> {
    if u.is_empty() || v.is_empty() {
        return joined(u, v);
    }
    let lead = |u: &[u64], v: &[u64]| interleavings(&u[1..], v).iter().map(|rest| [&u[..1], rest].concat()).collect();
    let (first, second): (Vec<_>, Vec<_>) = (lead(u, v), lead(v, u));
    [first, second].concat()
}

fn random_language(random: &mut fastrand::Rng, depth: u32) -> (Language, Words) {
    if depth == 0 {
        if random.u8(..8) == 0 {
            return (Language::empty_word(), Words::from([Vec::new()]));
        }
        let letters: Vec<u64> = (0..random.u8(1..3)).map(|_| random.u64(..LETTERS)).collect();
        return (Language::one_of(letters.iter().map(|&a| Letter(a))), letters.iter().map(|&a| vec![a]).collect());
    }
    let (a, a_words) = random_language(random, depth - 1);
    let other_depth = random.u32(..depth);
    let (b, b_words) = random_language(random, other_depth);
    let (language, words) = match random.u8(..8) {
        0 => (Language::union(&[a, b], Cancel::never()), &a_words | &b_words),
        1 => (a.intersection(&b, Cancel::never()), &a_words & &b_words),
        2 => (a.difference(&b, Cancel::never()), &a_words - &b_words),
        3 => (a.shuffle(&b, Cancel::never()), combine(&a_words, &b_words, interleavings)),
        4 | 5 => (Language::concatenation(&[a, b], Cancel::never()), combine(&a_words, &b_words, joined)),
        _ => {
            let least = random.u64(..3);
            let most = (random.u8(..3) == 0).then(|| least + random.u64(..2));
            let (mut power, mut words) = (Words::from([Vec::new()]), Words::new());
            for count in 0..=most.unwrap_or(LONGEST as u64) {
                if count >= least {
                    words.extend(power.iter().cloned());
                }
                power = combine(&power, &a_words, joined);
            }
            (a.repeat(least, most, Cancel::never()), words)
        }
    };
    (language.unwrap(), words)
}

/// The number of states that differ in what they accept, by refining until nothing changes.
fn distinct_states(language: &Language) -> usize {
    let mut classes: Vec<usize> = language.states.iter().map(|state| usize::from(state.is_final)).collect();
    loop {
        let signature = |(number, state): (usize, &State)| {
            (classes[number], state.transitions.iter().map(|&(a, to)| (a, classes[to])).collect::<Vec<_>>())
        };
        let signatures: Vec<_> = language.states.iter().enumerate().map(signature).collect();
        let distinct: Vec<_> = signatures.iter().collect::<BTreeSet<_>>().into_iter().collect();
        if distinct.len() == classes.iter().collect::<BTreeSet<_>>().len() {
            return distinct.len();
        }
        classes = signatures.iter().map(|own| distinct.binary_search(&own).unwrap()).collect();
    }
}

#[test]
fn operations_agree_with_sets_of_words() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let (language, words) = random_language(&mut random, 4);
        assert_eq!(words_of(&language), words);
        assert_eq!(distinct_states(&language), language.states.len());
        for length in 0..=LONGEST {
            let expected = words.iter().filter(|word| word.len() == length).count();
            assert_eq!(language.count_words(length as u64, Cancel::never()), Ok(UBig::from(expected)));
        }
    }
}

#[test]
fn equal_languages_have_one_form() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let (a, b) = (random_language(&mut random, 3).0, random_language(&mut random, 3).0);
        assert_eq!(
            Language::union(
                &[a.difference(&b, Cancel::never()).unwrap(), b.intersection(&a, Cancel::never()).unwrap()],
                Cancel::never()
            )
            .as_ref(),
            Ok(&a)
        );
        assert_eq!(a.shuffle(&b, Cancel::never()), b.shuffle(&a, Cancel::never()));
    }
}

#[test]
fn growth_stops_at_a_limit() {
    let any = Language::one_of([Letter(0), Letter(1)]);
    let nth_from_the_end = |n| {
        let (before, after) = (any.repeat(0, None, Cancel::never())?, any.repeat(n, Some(n), Cancel::never())?);
        Language::concatenation(&[before, Language::one_of([Letter(0)]), after], Cancel::never())
    };
    assert_eq!(nth_from_the_end(7).unwrap().states.len(), 256);
    assert_eq!(nth_from_the_end(40), Err(LanguageError::States));
    assert_eq!(any.repeat(u64::MAX, None, Cancel::never()), Err(LanguageError::States));
    assert_eq!(any.count_words(u64::MAX, Cancel::never()), Ok(UBig::ZERO));
}
