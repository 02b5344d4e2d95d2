use super::index::postings;
use super::words::for_each_word;
use super::*;
use crate::markdown::Section;

fn document(text: &str) -> Document<'static> {
    let sections = vec![Section { text: text.to_owned(), ..Section::default() }];
    Document { url: "/", title: "Title", note: "", keywords: "", sections }
}

fn indexed<'a>(texts: impl Iterator<Item = (u32, &'a String)>) -> Index {
    let mut indexer = Indexer::default();
    texts.for_each(|(id, text)| indexer.add(id, &document(text)));
    indexer.finish()
}

fn random_text(random: &mut fastrand::Rng, words: usize) -> String {
    (0..words)
        .map(|_| (0..random.usize(2..6)).map(|_| random.char('a'..='m')).chain([' ']).collect::<String>())
        .collect()
}

#[test]
fn words_lose_case_accents_and_width() {
    let mut words = Vec::new();
    let text = "Café ÉTÉ ﬁn e\u{301}a Ｗide C++ c# a_b v1.85.0. ΟΔΟΣ 東京都 ｻｰﾊﾞ x東";
    for_each_word(text, &mut String::new(), |word| words.push(String::from_utf8(word.to_bytes()).unwrap()));
    assert_eq!(
        words.join(" "),
        "cafe ete fin ea wide c++ c# a b v1.85.0 οδοσ 東京 京都 都 さー ーば ば x 東"
    );
}

#[test]
fn an_updated_index_equals_a_new_one() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut texts: Vec<_> = (0..40).map(|_| random_text(&mut random, 30)).collect();
    let mut index = indexed((0..).zip(&texts));
    for _ in 0..50 {
        let (id, words) = (random.u32(..40), random.usize(..30));
        texts[id as usize] = random_text(&mut random, words);
        index = index.updated(
            &Vec::from_iter((0..40).filter(|other| *other != id)),
            &[indexed([(id, &texts[id as usize])].into_iter())],
        );
        assert_eq!(index.bytes, indexed((0..).zip(&texts)).bytes);
    }
}

#[test]
fn a_new_word_changes_one_range_and_two_lists_of_spellings() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut texts: Vec<_> = (0..300).map(|_| random_text(&mut random, 200)).collect();
    let before = Pieces::of(&indexed((0..).zip(&texts)), 300).files;
    texts[7] += "zebra";
    let after = Pieces::of(&indexed((0..).zip(&texts)), 300).files;
    assert!(before.len() > 30 && before.iter().all(|(_, bytes)| bytes.len() < 20_000));
    assert_eq!(after.iter().filter(|file| !before.contains(file)).count(), 3);
}

#[test]
fn a_long_text_is_cut_into_parts_and_each_word_names_its_own() {
    for (repeats, parts) in [(100, 1), (2000, 2), (200_000, 13)] {
        let text = format!("{}end", "word ".repeat(repeats));
        assert_eq!(document(&text).parts().len(), parts);
        let index = indexed([(5, &text)].into_iter());
        let (_, end) = index.words().find(|(word, _)| word == b"end").unwrap();
        assert_eq!(Vec::from_iter(postings(end)), [(5, 1 << 4 | (parts as u8 - 1))]);
    }
}

#[test]
fn a_new_document_moves_few_ids() {
    let urls: Vec<_> = (0..3001).map(|number| format!("/{number}/")).collect();
    let [before, after] = [3000, 3001].map(|count| assign_ids(urls[..count].iter().map(String::as_str)));
    assert!(before.iter().zip(&after).filter(|(old, new)| old != new).count() <= 3);
    assert_eq!(std::collections::BTreeSet::from_iter(&after).len(), 3001);
}
