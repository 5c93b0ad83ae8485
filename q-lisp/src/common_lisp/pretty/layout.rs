//! Chooses the line breaks of a text that has been marked with blocks and conditional newlines.
//!
//! A *section* runs from a conditional newline, or the start of a block, to the next newline that
//! is no deeper. Each choice looks ahead only until its section ends or the line is full.

use q_core::raw::format::repeat;
use q_core::raw::*;

#[derive(Clone)]
pub enum Mark {
    /// It follows the block's prefix, which is `per_line` unless that is empty.
    Begin {
        per_line: Box<str>,
        suffix: Box<str>,
    },
    /// It comes before the block's suffix.
    End,
    Newline(Newline),
    /// From the start of the block, or else from the current column.
    Indent {
        is_from_block: bool,
        amount: i64,
    },
    Tab(Tab),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Newline {
    Linear,
    Fill,
    Miser,
    /// A line end follows it in the text, so that the stream knows its column.
    Mandatory,
    /// Any other line end in the text.
    Literal,
}

#[derive(Clone, Copy)]
pub struct Tab {
    pub is_from_section: bool,
    pub is_relative: bool,
    pub to: usize,
    pub step: usize,
}

impl Tab {
    /// The spaces that it needs at a column, in a section that started at another.
    pub fn width(self, column: usize, section: usize) -> usize {
        let column = if self.is_from_section { column.saturating_sub(section) } else { column };
        match self.step {
            step if self.is_relative => {
                let end = column.saturating_add(self.to);
                end.checked_next_multiple_of(step).unwrap_or(end) - column
            }
            _ if column < self.to => self.to - column,
            0 => 0,
            step => step - (column - self.to) % step,
        }
    }
}

/// The room that there is for the text.
#[derive(Clone, Copy)]
pub struct Page {
    pub first_column: usize,
    pub margin: usize,
    pub miser_width: Option<usize>,
    pub lines: Option<usize>,
}

pub enum Item<'a> {
    Text(&'a str),
    Mark(&'a Mark),
}

#[derive(Default)]
struct Block<'a> {
    start: usize,
    indent: usize,
    section_column: usize,
    section_line: usize,
    /// Whether all of it fits on the line where it starts.
    is_flat: bool,
    /// The length of [`Layout::prefix`] outside it.
    outer_prefix: usize,
    suffix: &'a str,
    /// The width of its suffix and of those around it.
    closing_width: usize,
}

pub struct Layout<'a> {
    cx: &'a Runtime,
    page: Page,
    block: Block<'a>,
    outer: Vec<Block<'a>>,
    /// What starts each line, from the per-line prefixes.
    prefix: String,
    column: usize,
    line: usize,
    pub out: String,
    /// Whether the text needed more lines than the page has.
    pub is_cut: bool,
}

const ELLIPSIS: &str = " ..";

fn width(text: &str) -> usize {
    text.chars().count()
}

/// The items, with a mark in place of each line end.
fn split_lines<'a>(items: impl Iterator<Item = Item<'a>>) -> Vec<Item<'a>> {
    let mut split = Vec::new();
    for item in items {
        let Item::Text(mut text) = item else {
            split.push(item);
            continue;
        };
        if let Some(Item::Mark(Mark::Newline(Newline::Mandatory))) = split.last() {
            text = text.strip_prefix('\n').unwrap_or(text);
        }
        for (index, line) in text.split('\n').enumerate() {
            split.extend((index > 0).then_some(Item::Mark(&Mark::Newline(Newline::Literal))));
            split.push(Item::Text(line));
        }
    }
    split
}

impl<'a> Layout<'a> {
    pub fn of(cx: &'a Runtime, items: impl Iterator<Item = Item<'a>>, page: Page) -> Result<Self> {
        let mut layout = Layout {
            cx,
            page,
            block: Block::default(),
            outer: Vec::new(),
            prefix: String::new(),
            column: page.first_column,
            line: 0,
            out: String::new(),
            is_cut: false,
        };
        let mut rest = &split_lines(items)[..];
        while let Some(item) = rest.split_off_first().filter(|_| !layout.is_cut) {
            cx.charge(1)?;
            match item {
                Item::Text(text) => layout.write(text),
                Item::Mark(mark) => layout.obey(mark, rest)?,
            }
        }
        Ok(layout)
    }

    fn write(&mut self, text: &str) {
        self.out.push_str(text);
        self.column += width(text);
    }

    fn pad(&mut self, count: usize) -> Result<()> {
        repeat(self.cx, &mut self.out, ' ', count)?;
        self.column += count;
        Ok(())
    }

    fn obey(&mut self, mark: &'a Mark, rest: &[Item]) -> Result<()> {
        match mark {
            Mark::Begin { per_line, suffix } => self.begin(per_line, suffix, rest)?,
            Mark::End => {
                self.prefix.truncate(self.block.outer_prefix);
                self.block = self.outer.pop().unwrap_or_default();
            }
            Mark::Newline(kind) => {
                if self.must_break(*kind, rest)? {
                    self.break_line(*kind)?;
                }
                self.block.section_column = self.column;
            }
            Mark::Indent { .. } if self.is_miserly() => {}
            Mark::Indent { is_from_block, amount } => {
                let origin = if *is_from_block { self.block.start } else { self.column };
                self.block.indent = origin.saturating_add_signed(*amount as isize);
            }
            Mark::Tab(tab) => self.pad(tab.width(self.column, self.block.section_column))?,
        }
        Ok(())
    }

    fn begin(&mut self, per_line: &str, suffix: &'a str, rest: &[Item]) -> Result<()> {
        let block = Block {
            start: self.column,
            indent: self.column,
            section_column: self.column,
            section_line: self.line,
            is_flat: self.block.is_flat || self.fits(rest, 1)?,
            outer_prefix: self.prefix.len(),
            suffix,
            closing_width: self.block.closing_width + width(suffix),
        };
        if !per_line.is_empty() {
            charge_pass(self.cx, self.prefix.len())?;
            let gap = self.column.saturating_sub(width(per_line) + width(&self.prefix));
            repeat(self.cx, &mut self.prefix, ' ', gap)?;
            self.prefix.push_str(per_line);
        }
        self.outer.push(std::mem::replace(&mut self.block, block));
        Ok(())
    }

    fn is_miserly(&self) -> bool {
        let room = self.page.margin.saturating_sub(self.block.start);
        self.page.miser_width.is_some_and(|width| room <= width)
    }

    fn must_break(&self, kind: Newline, rest: &[Item]) -> Result<bool> {
        Ok(match kind {
            Newline::Mandatory | Newline::Literal => true,
            _ if self.block.is_flat => false,
            Newline::Linear => true,
            Newline::Miser => self.is_miserly(),
            Newline::Fill => {
                self.is_miserly() || self.line > self.block.section_line || !self.fits(rest, 0)?
            }
        })
    }

    /// Whether a section fits on this line. It starts `depth` blocks inside the one that ends it.
    fn fits(&self, rest: &[Item], mut depth: isize) -> Result<bool> {
        let mut margin = self.page.margin;
        if self.page.lines == Some(self.line + 1) {
            margin = margin.saturating_sub(ELLIPSIS.len() + self.block.closing_width);
        }
        let (mut column, mut section) = (self.column, self.column);
        for item in rest {
            self.cx.charge(1)?;
            match item {
                _ if column > margin => break,
                Item::Text(text) => {
                    charge_pass(self.cx, text.len())?;
                    column += width(text);
                }
                Item::Mark(Mark::Begin { .. }) => (depth, section) = (depth + 1, column),
                Item::Mark(Mark::End) => depth -= 1,
                Item::Mark(Mark::Newline(_)) if depth <= 0 => break,
                Item::Mark(Mark::Newline(Newline::Mandatory | Newline::Literal)) => {
                    return Ok(false);
                }
                Item::Mark(Mark::Newline(_)) => section = column,
                Item::Mark(Mark::Indent { .. }) => {}
                Item::Mark(Mark::Tab(tab)) => {
                    column = column.saturating_add(tab.width(column, section));
                }
            }
        }
        Ok(column <= margin)
    }

    fn break_line(&mut self, kind: Newline) -> Result<()> {
        if kind != Newline::Literal {
            self.trim();
        }
        self.line += 1;
        if self.page.lines.is_some_and(|lines| self.line >= lines) {
            self.out.push_str(ELLIPSIS);
            self.out.extend(self.outer.iter().chain([&self.block]).rev().map(|it| it.suffix));
            self.is_cut = true;
            return Ok(());
        }
        self.cx.reserve(self.out.len() + self.prefix.len())?;
        charge_pass(self.cx, self.prefix.len())?;
        self.out.extend(["\n", &self.prefix]);
        self.column = width(&self.prefix);
        if kind != Newline::Literal {
            self.block.section_line = self.line;
            self.pad(self.block.indent.saturating_sub(self.column))?;
        }
        Ok(())
    }

    /// Drops the blanks that end the line, but for that of the character `#\ `.
    fn trim(&mut self) {
        let kept = self.out.trim_end_matches(' ');
        let len = kept.len() + usize::from(kept.ends_with("#\\"));
        self.out.truncate(len);
    }
}
