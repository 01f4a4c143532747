//! Makes one module of joined files: settles which declarations count, keeps a library's own names apart from its
//! user's, and numbers resources.

use std::collections::BTreeSet;

/// A declaration under this comment gives way to another of its name.
const OVERRIDABLE: &str = "// overridable";
/// Ends a name of the user's that a library has too, without offering it.
const OWN: &str = "__own";
/// The first number for a resource that has none. Libraries stay below it.
const FIRST_FREE_SLOT: u32 = 64;

/// Whose text a place is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    User,
    /// A file of a library that can be imported by name.
    Offered,
    /// One that such a file imports.
    Private,
}

/// A word or a sign.
#[derive(Clone, Copy)]
struct Token<'a> {
    at: usize,
    text: &'a str,
}

impl Token<'_> {
    fn end(self) -> usize {
        self.at + self.text.len()
    }
}

/// What is declared at module scope.
struct Declaration<'a> {
    keyword: Token<'a>,
    name: Token<'a>,
    is_overridable: bool,
    is_resource: bool,
    /// What its `@binding` says.
    binding: Option<&'a str>,
}

/// `text` with the same lines. `owner` is asked about byte offsets.
pub(super) fn link(text: &str, owner: impl Fn(usize) -> Owner) -> String {
    let tokens = tokens_of(text);
    let declarations = declarations_of(text, &tokens);
    let mut insertions = Vec::new();

    let private = declarations.iter().filter(|it| owner(it.name.at) == Owner::Private).map(|it| it.name.text);
    let private = BTreeSet::from_iter(private);
    let is_renamed = |name: Token<'_>| private.contains(name.text) && owner(name.at) == Owner::User;
    insertions.extend(names_among(&tokens).filter(|&name| is_renamed(name)).map(|name| (name.end(), OWN.to_owned())));

    for weak in declarations.iter().filter(|it| it.is_overridable) {
        if declarations.iter().any(|it| it.name.text == weak.name.text && !it.is_overridable && !is_renamed(it.name)) {
            insertions.push((weak.name.end(), "__overridden".to_owned()));
        }
    }

    let taken = declarations.iter().filter_map(|it| it.binding?.parse::<u32>().ok());
    let first = taken.map(|slot| slot.saturating_add(1)).fold(FIRST_FREE_SLOT, u32::max);
    for (resource, slot) in
        declarations.iter().filter(|it| it.is_resource && it.binding.is_none()).zip(first..=u32::MAX)
    {
        insertions.push((resource.keyword.at, format!("@group(0) @binding({slot}) ")));
    }

    insertions.sort();
    let (mut linked, mut done) = (String::new(), 0);
    for (at, inserted) in insertions {
        linked.extend([&text[std::mem::replace(&mut done, at)..at], &inserted]);
    }
    linked + &text[done..]
}

/// A name or a message as the user would write it.
pub(crate) fn as_written(text: &str) -> String {
    text.replace(OWN, "")
}

fn tokens_of(text: &str) -> Vec<Token<'_>> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tokens, mut at, mut comments) = (Vec::new(), 0, 0_usize);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        at += if rest.starts_with("/*") {
            comments += 1;
            2
        } else if comments > 0 && rest.starts_with("*/") {
            comments -= 1;
            2
        } else if comments > 0 || first.is_whitespace() {
            first.len_utf8()
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            let length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()).max(first.len_utf8());
            tokens.push(Token { at, text: &rest[..length] });
            length
        };
    }
    tokens
}

fn declarations_of<'a>(text: &str, tokens: &[Token<'a>]) -> Vec<Declaration<'a>> {
    let (mut depth, mut end) = (0_usize, 0);
    let ends_one = |token: &Token<'_>| {
        depth = (depth + usize::from(token.text == "{")).saturating_sub(usize::from(token.text == "}"));
        depth == 0 && matches!(token.text, ";" | "}")
    };
    let declaration = |own: &[Token<'a>]| {
        let comments = &text[std::mem::replace(&mut end, own.last()?.end())..own[0].at];
        let is_keyword = |it: &Token<'_>| matches!(it.text, "alias" | "const" | "fn" | "override" | "struct" | "var");
        let (attributes, rest) = own.split_at(own.iter().position(is_keyword)?);
        let space = rest.get(2).filter(|_| rest[1].text == "<").map(|space| space.text);
        let before_name = if space.is_some() { rest.iter().position(|it| it.text == ">")? } else { 0 };
        Some(Declaration {
            keyword: rest[0],
            name: *rest.get(before_name + 1)?,
            is_overridable: comments.lines().any(|line| line.trim() == OVERRIDABLE),
            is_resource: rest[0].text == "var" && matches!(space, None | Some("uniform" | "storage")),
            binding: attributes.windows(3).find(|it| it[0].text == "binding").map(|it| it[2].text),
        })
    };
    tokens.split_inclusive(ends_one).filter_map(declaration).collect()
}

/// All but the members of structs and the names of attributes, which are in no scope.
fn names_among<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = Token<'a>> {
    let mut is_in_struct = false;
    tokens.windows(3).filter_map(move |around| {
        let [before, own, after] = [0, 1, 2].map(|place| around[place].text);
        is_in_struct = before == "struct" || (is_in_struct && own != "}");
        (!(matches!(before, "." | "@") || is_in_struct && after == ":")).then_some(around[1])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first line is a library's own.
    fn linked(text: &str) -> String {
        link(text, |at| if at < text.find('\n').unwrap() { Owner::Private } else { Owner::User })
    }

    #[test]
    fn a_user_neither_meets_nor_reaches_the_private_names_of_a_library() {
        assert_eq!(
            linked("const size = 1; fn grid() {}\nstruct A { grid: f32 } fn grid(a: A) { a.grid + size; /* size */ }"),
            "const size = 1; fn grid() {}\nstruct A { grid: f32 } fn grid__own(a: A) { a.grid + size__own; /* size */ }"
        );
    }

    #[test]
    fn an_overridable_declaration_gives_way_only_to_another() {
        let text = "\n// overridable\nfn a() {}\n// overridable\nfn b() {}\nfn a() { b(); }";
        assert_eq!(linked(text), text.replacen("fn a", "fn a__overridden", 1));
    }

    #[test]
    fn resources_without_a_number_get_the_next_free_ones() {
        assert_eq!(
            linked(
                "\n@group(0) @binding(70) var a: sampler; var<private> b: f32; var<uniform> c: f32; var d: sampler;"
            ),
            "\n@group(0) @binding(70) var a: sampler; var<private> b: f32; \
             @group(0) @binding(71) var<uniform> c: f32; @group(0) @binding(72) var d: sampler;"
        );
    }
}
