//! A baseline JPEG with one scan (ITU-T T.81), in the notation alone. It reads each block's coefficients,
//! and writes the same bits again.
//!
//! `cargo run --release --example jpeg < photo.jpg`

use std::io::Read;

use relflate_spec::notation::*;

const BAD_MARKER: Reason = Reason::new("bad-marker", "another marker has to stand here");
const BAD_TABLE: Reason = Reason::new("bad-table", "a Huffman table is missing or invalid");
const NOT_BASELINE: Reason = Reason::new("not-baseline", "this is no baseline frame with one scan");
const BAD_RUN: Reason = Reason::new("bad-run", "a block has more than 64 coefficients");

const FRAME: u8 = 0xc0;
const TABLES: u8 = 0xc4;
const SCAN: u8 = 0xda;
const RESTART_INTERVAL: u8 = 0xdd;

/// Its marker, and its bytes.
type Segment = (u8, Vec<u8>);
/// The index of a symbol in its table, and the bits of the coefficient.
type Token = (usize, u16);
type Block = (Token, Vec<Token>);
/// The blocks of all components at one place of the picture.
type Unit = Vec<Block>;

#[derive(Clone)]
struct Table {
    code: PrefixCode,
    /// Each is a run of zeros in its high half, and a coefficient's width in its low one.
    symbols: Vec<u8>,
}

/// What the segments say of the scan.
struct Layout {
    /// For each block of a unit: the table of its first coefficient, and that of the others.
    blocks: Vec<[Table; 2]>,
    units: usize,
    /// After so many units comes a marker.
    interval: usize,
}

fn layout(segments: &[Segment]) -> Result<Layout, Violation> {
    let all = |marker| {
        segments
            .iter()
            .filter(move |it| it.0 == marker)
            .map(|it| Cursor::new(&it.1, BitOrder::MsbFirst))
    };
    let tables = all(TABLES)
        .map(|it| rest_of(table()).decide_all(it))
        .collect::<Result<Vec<_>, _>>()?
        .concat();
    let table = |id: u8| {
        let (_, counts, symbols) = tables.iter().rfind(|table| table.0 == id).ok_or(BAD_TABLE)?;
        let lengths = (1..).zip(counts).flat_map(|(length, &count)| vec![length; count.into()]);
        let coding = Coding::from_lengths(Vec::from_iter(lengths))
            .map_err(|error| error.into_violation(BAD_TABLE))?;
        Ok::<_, Violation>(Table { code: prefix_code(&coding), symbols: symbols.clone() })
    };
    let ([height, width], components) =
        frame().decide_all(all(FRAME).next().ok_or(NOT_BASELINE)?)?;
    let scan = &segments.last().ok_or(NOT_BASELINE)?.1;
    ensure(scan.len() == 4 + 2 * components.len(), || NOT_BASELINE)?;
    let (mut blocks, mut unit) = (Vec::new(), [8, 8]);
    for (&(_, across, down, _), ids) in components.iter().zip(scan[2..].iter().step_by(2)) {
        // A lone component has one block to a unit, whatever it says.
        let [across, down] =
            if components.len() == 1 { [1, 1] } else { [across, down].map(usize::from) };
        blocks.extend(vec![[table(ids >> 4)?, table(0x10 | ids & 0xf)?]; across * down]);
        unit = [unit[0].max(8 * across), unit[1].max(8 * down)];
    }
    let units = usize::from(width).div_ceil(unit[0]) * usize::from(height).div_ceil(unit[1]);
    let interval =
        all(RESTART_INTERVAL).next_back().map_or(Ok(0), |it| be::<u16>().decide_all(it))?;
    ensure(units > 0 && !blocks.is_empty(), || NOT_BASELINE)?;
    Ok(Layout { blocks, units, interval: if interval == 0 { units } else { interval.into() } })
}

relation! {
    fn file() -> (Vec<Segment>, Vec<Vec<Unit>>) {
        start: magic(b"\xff\xd8", BAD_MARKER);
        segments <- until(segment(), |segment| segment.0 == SCAN);
        let layout = layout(segments)?;
        scan: indexed(layout.units.div_ceil(layout.interval), |index| interval(&layout, index));
        end: magic(b"\xff\xd9", BAD_MARKER);
        => (segments, scan)
    }

    fn segment() -> Segment {
        _ <- byte().exactly(0xff, BAD_MARKER);
        marker: byte();
        size: be::<u16>() = content.len() + 2;
        content: bytes(size.checked_sub(2).map_or(usize::MAX, usize::from));
        => (marker, content)
    }

    /// Its class and number, how many codewords each length has, and their symbols.
    fn table() -> (u8, Vec<u8>, Vec<u8>) {
        id: byte();
        counts: bytes(16);
        symbols: bytes(counts.iter().map(|&count| usize::from(count)).sum());
        => (id, counts, symbols)
    }

    /// Each component has a number, its blocks to a unit across and down, and a quantiser.
    fn frame() -> ([u16; 2], Vec<(u8, u8, u8, u8)>) {
        precision: byte().exactly(8, NOT_BASELINE);
        height: be::<u16>();
        width: be::<u16>();
        number: byte() = components.len();
        components: count(number.into(), (byte(), msb::<u8>(4), msb::<u8>(4), byte()));
        => ([height, width], components)
    }

    fn interval(layout: &Layout, index: usize) -> Vec<Unit> {
        if index > 0 { restart: be::<u16>().exactly(0xffd0 + (index as u16).wrapping_sub(1) % 8, BAD_MARKER); }
        let unit = indexed(layout.blocks.len(), |index| block(&layout.blocks[index]));
        let units = count(layout.interval.min(layout.units - index * layout.interval), &unit);
        units <- translated(|_| stuffed(), units.followed_by(padding_of_ones()));
        => units
    }

    /// A byte of the scan. After 255 comes a 0, or else it would be a marker.
    #[unnamed]
    fn stuffed() -> u8 {
        value <- byte();
        if value == 0xff { _ <- byte().exactly(0, BAD_MARKER); }
        => value
    }

    fn block(tables: &[Table; 2]) -> Block {
        first: token(&tables[0]);
        others: scan(1, token(&tables[1]), |filled, token| {
            let symbol = tables[1].symbols[token.0];
            *filled = if symbol == 0 { 64 } else { *filled + (symbol >> 4) + 1 };
            ensure(*filled <= 64, || BAD_RUN)
        }, |&filled| filled == 64);
        => (first, others)
    }

    #[unnamed]
    fn token(table: &Table) -> Token {
        index <- &table.code;
        bits <- msb::<u16>((table.symbols[index] & 0xf).into());
        => (index, bits)
    }
}

/// How many blocks a file has.
fn survey(bytes: &[u8]) -> Result<usize, Violation> {
    let tree = file().decide_all(Cursor::new(bytes, BitOrder::MsbFirst))?;
    assert!(file().emit_bytes(&tree, BitOrder::MsbFirst)? == bytes);
    Ok(tree.1.iter().flatten().map(Vec::len).sum())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    println!("{} blocks", survey(&bytes)?);
    Ok(())
}

#[test]
#[ignore = "needs cjpeg"]
fn what_cjpeg_writes_is_read_and_written_again() {
    let mut rng = Rng::new(1);
    let pixels =
        (0..3 * 160 * 96).map(|index: usize| (index / 7 + rng.below(1 + index / 400)) as u8);
    let picture = std::env::temp_dir().join(format!("relflate-{}.ppm", std::process::id()));
    std::fs::write(&picture, Vec::from_iter(b"P6 160 96 255\n".iter().copied().chain(pixels)))
        .unwrap();
    for (options, blocks) in [
        ("-quality 75", 360),
        ("-quality 100 -sample 1x1 -optimize", 720),
        ("-grayscale -restart 7B", 240),
    ] {
        let mut cjpeg = std::process::Command::new("cjpeg");
        let mut file = cjpeg.args(options.split(' ')).arg(&picture).output().unwrap().stdout;
        assert_eq!(survey(&file), Ok(blocks), "{options}");
        // A marker in the scan is told at its place in the file, after all the stuffed bytes.
        let stuffed = file.windows(2).rposition(|pair| pair == [0xff, 0]).unwrap() + 1;
        file[stuffed] = 0xd9;
        let fault = survey(&file).unwrap_err();
        assert_eq!((fault.reason(), fault.bit()), (BAD_MARKER, 8 * stuffed as u64));
    }
    std::fs::remove_file(picture).unwrap();
}
