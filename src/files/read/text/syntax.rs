//! Cuts lines into pieces at names and brackets.
//!
//! `t=5 llr = [1 2; 3 4]` gives three pieces: `5` named `t`, and `1 2` and `3 4` named `llr`.

/// A row of values, or as much of one as a line has.
#[derive(Clone, Debug, Default)]
pub(super) struct Piece {
    /// The name that the piece is assigned to, or an empty string.
    pub name: String,
    pub text: String,
    /// Whether the piece stands between brackets, where a comma always separates values.
    pub is_listed: bool,
    /// Whether the piece's row continues in the next line.
    pub continues: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    /// Brackets around values.
    List,
    /// A call such as `array([1, 2], dtype=int8)`, in which only the list counts.
    Call,
    /// A call around one value, as in `[float64(1), 2]`.
    Conversion,
}

#[derive(Default)]
pub(super) struct Syntax {
    open: Vec<Bracket>,
    /// The name of the values that follow.
    name: String,
    /// Whether the name stood alone on its line, as MATLAB prints it, and so holds for the lines
    /// below.
    name_holds: bool,
    text: String,
    pieces: Vec<Piece>,
    /// Whether the last piece left its row open.
    row_is_open: bool,
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Whether the `text` has nothing but separators.
pub(super) fn is_blank(text: &str) -> bool {
    text.chars().all(|letter| letter.is_whitespace() || ",;|".contains(letter))
}

impl Syntax {
    pub fn is_within_brackets(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn pieces(&mut self, line: &str) -> Vec<Piece> {
        if self.open.is_empty() && !self.name_holds {
            self.name.clear();
        }
        let mut rest = line;
        while let Some(letter) = rest.chars().next() {
            rest = self.take(letter, &rest[letter.len_utf8()..]);
        }
        let is_bare_name = self.open.is_empty() && line.trim_end().ends_with(['=', ':']);
        self.name_holds |= is_bare_name;
        // `...` is MATLAB's mark for a line that continues.
        if self.is_within_brackets() && self.text.trim_end().ends_with("...") {
            self.text = format!("{},", self.text.trim_end().trim_end_matches('.'));
        }
        self.end_piece(self.is_within_brackets());
        std::mem::take(&mut self.pieces)
    }

    /// Takes one `letter`, and perhaps some of the text `after` it. Returns what is left.
    fn take<'a>(&mut self, letter: char, after: &'a str) -> &'a str {
        let (innermost, follows_word) = (self.open.last().copied(), self.text.ends_with(is_word));
        match (letter, innermost) {
            ('=', None) => self.assign(),
            (':', None) if after.is_empty() || after.starts_with(char::is_whitespace) => {
                self.assign()
            }
            ('<', None) if after.starts_with("- ") => return self.take('=', &after[1..]),
            // An index, a size or a unit belongs to its name: `llr[7:0]`, `x(3) =`.
            ('[' | '(', None) if is_subscript(letter, after, follows_word) => {
                let (subscript, rest) =
                    after.split_at(after.find([']', ')']).map_or(0, |end| end + 1));
                self.text.extend([&letter.to_string(), subscript]);
                return rest;
            }
            ('(', _) if follows_word => self.call(after),
            // One number alone in parentheses may be an accountant's negative. The parentheses
            // stay, so that the cell is refused.
            ('(', None)
                if after
                    .split_once(')')
                    .is_some_and(|(inside, _)| !inside.contains([',', ' ', '('])) =>
            {
                self.text.push(letter)
            }
            ('[' | '{' | '(', _) => {
                self.end_piece(false);
                self.open.push(Bracket::List);
            }
            (']' | '}' | ')', Some(Bracket::Conversion)) => drop(self.open.pop()),
            (']' | '}' | ')', Some(Bracket::List | Bracket::Call)) => {
                self.end_piece(false);
                self.open.pop();
            }
            (';', Some(Bracket::List)) => self.end_piece(false),
            // Further arguments, such as `shape=(2, 4)`, are not values.
            ('=', Some(Bracket::Call)) => return end_of_call(after),
            (_, Some(Bracket::Call)) => {}
            _ => self.text.push(letter),
        }
        after
    }

    /// Handles an assignment: the last word so far becomes the name of what follows.
    fn assign(&mut self) {
        let text = std::mem::take(&mut self.text);
        let mut head = text.trim_end().trim_end_matches([':', '<']).trim_end();
        while let Some(start) =
            head.strip_suffix([']', ')']).and_then(|inner| inner.rfind(['[', '(']))
        {
            head = head[..start].trim_end();
        }
        let before = head.trim_end_matches(|letter: char| is_word(letter) || "./".contains(letter));
        self.text = before.into();
        self.end_piece(false);
        (self.name, self.name_holds) = (head[before.len()..].into(), false);
    }

    fn call(&mut self, arguments: &str) {
        let function =
            self.text.trim_end_matches(|letter: char| is_word(letter) || letter == '.').len();
        self.text.truncate(function);
        let bracket = match self.open.contains(&Bracket::List) {
            true => Bracket::Conversion,
            false if arguments.trim_start().starts_with(['[', '(']) => Bracket::Call,
            false => Bracket::List,
        };
        if bracket != Bracket::Conversion {
            self.end_piece(false);
        }
        self.open.push(bracket);
    }

    fn end_piece(&mut self, continues: bool) {
        let text = std::mem::take(&mut self.text);
        // A blank piece matters only where it ends a row.
        if !is_blank(&text) || (self.row_is_open && !continues) {
            let (name, is_listed) = (self.name.clone(), self.is_within_brackets());
            self.pieces.push(Piece { name, text, is_listed, continues });
            self.row_is_open = continues;
        }
    }
}

/// Whether the `opening` bracket, which `after` follows, is part of a name or a declaration and so
/// holds no values.
fn is_subscript(opening: char, after: &str, follows_word: bool) -> bool {
    let Some((inside, rest)) =
        after.split_once([']', ')']).filter(|(inside, _)| !inside.contains(['[', '(']))
    else {
        return false;
    };
    let is_one_term = !inside.contains([',', ' ']) || (opening == '[' && inside.contains(':'));
    match rest.split_once('=').map(|(between, _)| between.trim()) {
        Some("") if follows_word => true,
        // As in `logic [7:0] llr [64] =`.
        Some(between)
            if is_one_term
                && between.chars().all(|letter| is_word(letter) || " []".contains(letter)) =>
        {
            true
        }
        _ => is_one_term && follows_word,
    }
}

/// The text from the parenthesis that closes a call whose `arguments` are being read.
fn end_of_call(arguments: &str) -> &str {
    let mut depth = 1;
    let closes = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    };
    arguments.find(closes).map_or("", |end| &arguments[end..])
}
