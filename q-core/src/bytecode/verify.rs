//! Checks bytecode before it may run, and derives its live-register maps.
//!
//! The VM relies on what is checked here: every opcode is valid; every register is within the
//! frame; every jump lands on an instruction; no path runs off the end; no register is read
//! before it is written; and nothing at or above a callee's frame is needed after the call. The
//! maps come from the same analysis of the same words, so they cannot disagree with the code.

use super::*;
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};
use crate::heap::frame::{ARGUMENTS, Site};
use crate::value::Signature;

/// A way from one instruction to another that the instruction does not show: to the else branch
/// or exit that encloses it, or to the detour that a redefinition may put in its place.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
}

/// One instruction, as the analysis sees it.
struct Step {
    position: usize,
    instruction: Instruction,
    /// The steps that may follow it when it has done its work, and when it has not.
    after: [Option<usize>; 2],
    instead: Vec<usize>,
    writes: Option<Register>,
}

/// Checks `words`, fills in the maps of their sites, and appends those too wide to be inline.
/// Each entry is a position and the number of registers that hold values there.
pub(crate) fn verify(
    meter: &dyn Meter,
    words: &mut Vec<u64>,
    frame_size: usize,
    entries: &[(usize, usize)],
    edges: &[Edge],
) -> Result<()> {
    require(frame_size <= MAX_REGISTERS, "the frame is too large")?;
    let (steps, step_at) = decode(words, frame_size, edges)?;
    let width = frame_size.div_ceil(64);
    meter.reserve(steps.len() * width * size_of::<u64>())?;
    let mut liveness = Liveness { width, before: vec![0; steps.len() * width] };
    let mut live = vec![0; width];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        meter.charge(steps.len() * width / 8 + 1)?;
        for (index, step) in steps.iter().enumerate().rev() {
            liveness.across(step, &mut live);
            for_each_read(words, step, |register| live[register / 64] |= 1 << (register % 64));
            let before = &mut liveness.before[index * width..][..width];
            changed |= before != live;
            before.copy_from_slice(&live);
        }
    }

    for &(position, given) in entries {
        let index = step_at.get(position).copied().flatten().ok_or_else(|| fault("a bad entry"))?;
        require(all_below(liveness.of(index), given), "a register is read before it is written")?;
    }
    for step in steps.iter().filter(|step| step.instruction.op.format().has(SITE)) {
        liveness.across(step, &mut live);
        write_map(words, step, &live)?;
    }
    Ok(())
}

struct Liveness {
    width: usize,
    /// For each step, the registers that are live just before it.
    before: Vec<u64>,
}

impl Liveness {
    fn of(&self, step: usize) -> &[u64] {
        &self.before[step * self.width..][..self.width]
    }

    /// The registers whose values must last through a step.
    fn across(&self, step: &Step, live: &mut [u64]) {
        let add = |live: &mut [u64], next: &usize| {
            live.iter_mut().zip(self.of(*next)).for_each(|(word, more)| *word |= more);
        };
        live.fill(0);
        step.after.iter().flatten().for_each(|next| add(live, next));
        if let Some(register) = step.writes {
            live[usize::from(register / 64)] &= !(1 << (register % 64));
        }
        step.instead.iter().for_each(|next| add(live, next));
    }
}

/// Gives the steps, and the step that starts at each word.
fn decode(
    words: &[u64],
    frame_size: usize,
    edges: &[Edge],
) -> Result<(Vec<Step>, Vec<Option<usize>>)> {
    let mut steps = Vec::new();
    let mut step_at = vec![None; words.len()];
    let mut position = 0;
    while let Some(word) = words.get(position) {
        let instruction = Instruction::decode(*word).ok_or_else(|| fault("an unknown opcode"))?;
        require(
            !matches!(instruction.op, Op::Detour | Op::System | Op::Stop),
            "a reserved opcode",
        )?;
        step_at[position] = Some(steps.len());
        steps.push(Step {
            position,
            instruction,
            after: [None; 2],
            instead: Vec::new(),
            writes: None,
        });
        position += instruction.size();
    }
    require(position == words.len(), "the last instruction is cut short")?;

    let find = |position: usize| {
        step_at.get(position).copied().flatten().ok_or_else(|| fault("a bad jump"))
    };
    for step in &mut steps {
        let Step { position, instruction, .. } = *step;
        let format = instruction.op.format();
        if !format.has(ENDS) {
            step.after[0] = Some(find(position + instruction.size())?);
        }
        if format.has(LINKS) {
            let (target, slow) = split(words[position + 1]);
            let follow =
                |distance: u32| find(position.wrapping_add_signed(distance as i32 as isize));
            step.after[1] = format.has(TARGET).then(|| follow(target)).transpose()?;
            step.instead.extend(format.has(SLOW).then(|| follow(slow)).transpose()?);
        }
        step.writes = (format.operands[0] == Use::Out).then_some(instruction.a);
        if format.has(SITE) {
            let [offset, result] = split_short(split(words[position + instruction.size() - 1]).0);
            require(
                (ARGUMENTS..frame_size).contains(&offset.into()),
                "a site is outside the frame",
            )?;
            require(!format.has(CALL) || offset == instruction.a, "a call and its site disagree")?;
            require(
                step.writes.is_none_or(|written| written == result),
                "a result has two registers",
            )?;
            step.writes = Some(result);
        }
        let mut fits =
            step.writes.is_none_or(|written| (ARGUMENTS..frame_size).contains(&written.into()));
        for_each_read(words, step, |register| fits &= (1..frame_size).contains(&register));
        require(fits, "a register is outside the frame")?;
    }
    for edge in edges {
        let to = find(edge.to)?;
        steps[find(edge.from)?].instead.push(to);
    }
    Ok((steps, step_at))
}

fn for_each_read(words: &[u64], step: &Step, mut visit: impl FnMut(usize)) {
    let Instruction { op, a, b, c, .. } = step.instruction;
    let format = op.format();
    let operands = [a, b, c].into_iter().zip(format.operands);
    operands.filter(|(_, role)| *role == Use::In).for_each(|(register, _)| visit(register.into()));
    if format.has(CALL) {
        (0..Signature(b).count()).for_each(|index| visit(usize::from(a) + ARGUMENTS + index));
    }
    if format.has(LIST) {
        let halves =
            words[step.position + 2..].iter().flat_map(|word| <[u32; 2]>::from(split(*word)));
        halves.flat_map(split_short).take(c.into()).for_each(|register| visit(register.into()));
    }
}

fn write_map(words: &mut Vec<u64>, step: &Step, live: &[u64]) -> Result<()> {
    let end = step.position + step.instruction.size();
    let (registers, flags) = split(words[end - 1]);
    let offset = usize::from(split_short(registers)[0]);
    require(all_below(live, offset), "a call overwrites a live register")?;
    let map = if all_below(live, 32) {
        live[0] as u32 & !3
    } else {
        let distance =
            u32::try_from((words.len() - end) << 2).map_err(|_| fault("the code is too long"))?;
        words.extend(&live[..offset.div_ceil(64)]);
        distance | Site::FAR_MAP
    };
    words[end - 1] = join(registers, map | flags & Site::TAKES_MANY);
    Ok(())
}

fn all_below(live: &[u64], limit: usize) -> bool {
    let highest = live.iter().rposition(|word| *word != 0);
    highest.is_none_or(|word| word * 64 + (live[word].ilog2() as usize) < limit)
}

fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(fault(otherwise)) }
}

fn fault(what: &str) -> Diagnostic {
    Diagnostic::new(Cause::Internal, format!("the compiler made bad code: {what}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Unmetered;

    fn word(op: Op, a: u16, b: u16, c: u16) -> u64 {
        Instruction::new(op, a, b, c).encode()
    }

    /// Checks a procedure of two parameters and eight registers.
    fn check(mut words: Vec<u64>) -> Result<Vec<u64>, String> {
        verify(&Unmetered, &mut words, 8, &[(0, 4)], &[]).map_err(|error| error.message.clone())?;
        Ok(words)
    }

    #[test]
    fn a_map_names_only_what_is_needed_later() {
        let site = join(join_short(5, 4), 0);
        let code =
            vec![word(Op::Call, 5, 0, 2), site, word(Op::Cons, 4, 3, 4), word(Op::Return, 4, 0, 0)];
        assert_eq!(split(check(code).unwrap()[1]).1, 1 << 3);
    }

    #[test]
    fn bad_code_is_refused() {
        let finish = word(Op::Return, 2, 0, 0);
        let clobbering =
            vec![word(Op::Call, 3, 0, 2), join(join_short(3, 2), 0), word(Op::Return, 3, 0, 0)];
        for (code, complaint) in [
            (vec![u64::MAX], "unknown opcode"),
            (vec![word(Op::Stop, 0, 0, 0)], "reserved"),
            (vec![word(Op::Return, 4, 0, 0)], "before it is written"),
            (vec![word(Op::Move, 8, 2, 0), finish], "outside the frame"),
            (vec![word(Op::Move, 1, 2, 0), finish], "outside the frame"),
            (vec![word(Op::Move, 4, 2, 0)], "bad jump"),
            (vec![word(Op::Jump, 0, 0, 0), join(1, 0), finish], "bad jump"),
            (vec![finish, word(Op::Const, 2, 0, 0)], "cut short"),
            (clobbering, "overwrites"),
        ] {
            assert!(check(code).unwrap_err().contains(complaint), "{complaint}");
        }
    }
}
