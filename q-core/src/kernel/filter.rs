//! From flags, which are bytes of 0 or 1, to the positions of those that are set.

use super::vectorized;

/// For each byte, the positions of its set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0usize);
    while byte < 256 {
        let (mut rest, mut found) = (byte, 0);
        while rest != 0 {
            table[byte][found] = rest.trailing_zeros() as u8;
            (rest, found) = (rest & (rest - 1), found + 1);
        }
        byte += 1;
    }
    table
};

/// The low bit of each of eight bytes.
const LOW_BITS: u64 = 0x0101_0101_0101_0101;

pub fn count_flags(flags: &[u8]) -> usize {
    let (words, rest) = flags.as_chunks::<8>();
    // Each byte of a sum counts its own place in the words, and so holds up to 255 of them.
    let count = |words: &[[u8; 8]]| {
        let sum: u64 =
            vectorized!(words.iter().map(|word| u64::from_le_bytes(*word) & LOW_BITS).sum());
        sum.to_le_bytes().into_iter().map(usize::from).sum::<usize>()
    };
    words.chunks(128).map(count).sum::<usize>() + rest.iter().filter(|flag| *flag & 1 == 1).count()
}

/// Writes the position of each set flag, counted from `first`, and tells how many there are.
/// `out` must have room for them.
pub fn flag_positions(flags: &[u8], first: i64, out: &mut [i64]) -> usize {
    vectorized!({
        let (mut offsets, mut written) = ([0; BLOCK + 8], 0);
        for (block, base) in flags.chunks(BLOCK).zip((first..).step_by(BLOCK)) {
            let found = flag_offsets(block, &mut offsets);
            for (out, &offset) in out[written..written + found].iter_mut().zip(&offsets) {
                *out = base + i64::from(offset);
            }
            written += found;
        }
        written
    })
}

/// Copies each item whose flag is set, and tells how many there are. `out` must have room for
/// them, and what lies after them in it may be overwritten.
pub fn keep_flagged<T: Copy>(flags: &[u8], items: &[T], out: &mut [T]) -> usize {
    let ((words, rest), mut kept) = (flags.as_chunks::<8>(), 0);
    for (flags, items) in words.iter().zip(items.as_chunks::<8>().0) {
        match out[kept..].first_chunk_mut::<8>() {
            // With no branch on a flag, each item is written, and overwritten unless it counts.
            Some(room) => {
                let mut next = 0;
                for (flag, item) in flags.iter().zip(items) {
                    room[next % 8] = *item;
                    next += usize::from(flag & 1);
                }
                kept += next;
            }
            None => kept += keep_singly(flags, items, &mut out[kept..]),
        }
    }
    kept + keep_singly(rest, &items[8 * words.len()..], &mut out[kept..])
}

fn keep_singly<T: Copy>(flags: &[u8], items: &[T], out: &mut [T]) -> usize {
    let kept = flags.iter().zip(items).filter(|(flag, _)| *flag & 1 == 1);
    out.iter_mut().zip(kept).map(|(out, (_, item))| *out = *item).count()
}

/// A position among so many flags fits a byte.
const BLOCK: usize = 256;

/// It has no branch on a flag: eight offsets are written for each eight flags, and the next eight
/// overwrite those that do not count.
#[inline(always)]
fn flag_offsets(block: &[u8], offsets: &mut [u8; BLOCK + 8]) -> usize {
    let ((words, rest), mut found) = (block.as_chunks::<8>(), 0);
    for (word, start) in words.iter().zip((0..).step_by(8)) {
        // The product gathers the eight low bits in its top byte.
        let bits = (u64::from_le_bytes(*word) & LOW_BITS).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let eight = u64::from_le_bytes(SET_BITS[bits as usize]) + start * LOW_BITS;
        offsets[found % BLOCK..][..8].copy_from_slice(&eight.to_le_bytes());
        found += bits.count_ones() as usize;
    }
    for (flag, offset) in rest.iter().zip(8 * words.len()..) {
        offsets[found] = offset as u8;
        found += usize::from(flag & 1);
    }
    found
}
