//! Commands: literals, and then a copy or a word (RFC 7932, sections 4, 5 and 9.3).

use relflate_spec::format::*;

use super::header::{Block, Codes, switch_if_due};
use super::reason::BAD_DISTANCE;
use super::tables::{COMMANDS, FIRST_WITH_DISTANCE, Lengths, NO_RANK};
use super::tree::{Command, Distance, Literal, Token};
use super::words::word;

/// The four latest distances, the latest first.
pub type Latest = [u32; 4];

pub const FIRST_DISTANCES: Latest = [4, 11, 15, 16];

/// What one command passes on to the next.
#[derive(Clone, Copy)]
struct State {
    literals: Block,
    commands: Block,
    distances: Block,
    latest: Latest,
}

/// What one literal of a command passes on to the next.
#[derive(Clone, Copy)]
struct Insertion {
    left: u32,
    block: Block,
    /// The latest byte, and the one before it.
    bytes: (u8, u8),
}

relation! {
    /// It means the latest distances after it.
    #[unnamed]
    pub yield fn commands(codes: &Codes, window: u32, latest: Latest) -> Vec<Command> means Latest {
        let start = State {
            literals: codes.literal_switches.first,
            commands: codes.command_switches.first,
            distances: codes.distance_switches.first,
            latest,
        };
        commands, end <- yield many_with(start, #[inline(always)] move |state| command(codes, window, state)).to_length();
        => commands means end.latest
    }

    #[section("RFC 7932 9.3")]
    yield fn command(codes: &Codes, window: u32, state: State) -> Command means State {
        switch, commands <- switch_if_due(&codes.command_switches, state.commands);
        symbol: codes.commands.code(commands.kind);
        let lengths = &COMMANDS[usize::from(symbol) % COMMANDS.len()];
        insert_extra: lsb::<u32>(lengths.insert_width.into());
        copy_extra: lsb::<u32>(lengths.copy_width.into());
        let (left, length) = (u32::from(lengths.insert_base) + insert_extra, u32::from(lengths.copy_base) + copy_extra);
        let bytes = if left > 0 && codes.has_contexts { (output.back(1).unwrap_or(0), output.back(2).unwrap_or(0)) } else { (0, 0) };
        literals, inserted <- yield many_with(Insertion { left, block: state.literals, bytes }, #[inline(always)] move |so_far| literal(codes, so_far))
            .counted(|so_far| so_far.left);
        let state = State { literals: inserted.block, commands, ..state };
        distance, after <- yield copy(codes, window, state, (symbol, lengths), length);
        => Command { switch, symbol, insert_extra, copy_extra, literals, distance } means after
    }

    #[unnamed]
    yield fn literal(codes: &Codes, so_far: Insertion) -> Literal means Insertion {
        switch, block <- switch_if_due(&codes.literal_switches, so_far.block);
        literal: codes.literals.code(codes.literal_types[block.kind].code(so_far.bytes)) = byte;
        let byte = literal as u8;
        yield byte;
        => Literal { switch, byte } means Insertion { left: so_far.left - 1, block, bytes: (byte, so_far.bytes.0) }
    }

    #[unnamed]
    yield fn copy(codes: &Codes, window: u32, state: State, command: (u16, &Lengths), length: u32) -> Distance means State {
        is_due <- peek more_output();
        if !is_due { => Distance::Absent means state }
        spelling, (distance, is_new, distances) <- distance(codes, state, command);
        let greatest = output.len().min(window.into()) as u32;
        if distance > greatest {
            let word = word(length, distance - greatest - 1)?;
            yield excerpt(&word.bytes, 0, word.len);
            => spelling means State { distances, ..state }
        }
        yield BackRef { length, distance };
        let [first, second, third, _] = state.latest;
        => spelling means State { distances, latest: if is_new { [distance, first, second, third] } else { state.latest }, ..state }
    }

    /// It means the distance, whether that joins the latest ones, and the block of distances after it.
    #[section("RFC 7932 4")]
    fn distance(codes: &Codes, state: State, command: (u16, &Lengths)) -> Distance means (u32, bool, Block) {
        if command.0 < FIRST_WITH_DISTANCE { => Distance::Implied means (state.latest[0], false, state.distances) }
        switch, block <- switch_if_due(&codes.distance_switches, state.distances);
        let by_context = &codes.distance_types[block.kind];
        symbol: codes.distances.code(by_context[usize::from(command.1.distance_context) % by_context.len()].into());
        let range = codes.distance_ranges[usize::from(symbol)];
        extra: lsb::<u32>(range.width.into());
        let more = if range.rank == NO_RANK { extra << codes.postfix_bits } else { state.latest[usize::from(range.rank) % 4] };
        let distance = range.base.wrapping_add_unsigned(more);
        require distance > 0 else BAD_DISTANCE;
        => Distance::Coded { switch, token: Token { symbol, extra } } means (distance.cast_unsigned(), symbol != 0, block)
    }
}
