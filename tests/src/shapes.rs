//! Ordinary kinds of data that the classic corpora lack: columns, pixels, tables, logs.

use std::io::Write;

use relflate_spec::Rng;

use crate::data;

/// Appends the record of this number.
type Record = fn(&mut Rng, usize, &mut Vec<u8>);

macro_rules! put {
    ($out:expr, $($format:tt)*) => { write!($out, $($format)*).unwrap() };
}

/// The same bytes for the same key.
fn entry(key: usize) -> [u8; 8] {
    Rng::new(key as u64).next_u64().to_le_bytes()
}

/// Below `count`, the small ones far more often.
fn skewed(rng: &mut Rng, count: usize) -> usize {
    let bound = 1 + rng.below(count);
    let bound = 1 + rng.below(bound);
    rng.below(bound)
}

fn word(key: usize) -> String {
    let letters = entry(key).map(|byte| char::from(b"etaoinshrdlucmpg"[usize::from(byte % 16)]));
    letters[..3 + key % 6].iter().collect()
}

fn wave(i: usize, period: f64) -> f64 {
    // A triangle, for a sine would differ between machines.
    ((i as f64 / period).fract() - 0.5).abs() * 4.0 - 1.0
}

const SHAPES: &[(&str, Record)] = &[
    ("u16-steps", |_, i, out| out.extend(((3 * i) as u16).to_le_bytes())),
    ("u16-small", |rng, _, out| out.extend((skewed(rng, 700) as u16).to_le_bytes())),
    ("u24-keys", |rng, _, out| out.extend(&entry(rng.below(500))[..3])),
    ("u32-counter", |_, i, out| out.extend((i as u32).to_be_bytes())),
    ("u32-strides", |_, i, out| out.extend((1_000_000 + 37 * i as u32).to_le_bytes())),
    ("u32-clock", |rng, i, out| {
        out.extend((1_600_000_000 + 5 * i as u32 + rng.below(5) as u32).to_le_bytes());
    }),
    ("u32-small", |rng, _, out| out.extend((rng.below(200) as u32).to_le_bytes())),
    ("u32-medium", |rng, _, out| out.extend((rng.below(50_000) as u32).to_le_bytes())),
    ("u32-keys", |rng, _, out| out.extend(&entry(rng.below(3000))[..4])),
    ("u32-flags", |rng, _, out| out.extend(u32::from(rng.one_in(5)).to_le_bytes())),
    ("u64-pointers", |rng, i, out| {
        out.extend((0x7f3a_0000_0000 + 16 * (i + rng.below(400)) as u64).to_le_bytes());
    }),
    ("u64-keys", |rng, _, out| out.extend(entry(skewed(rng, 2000)))),
    ("f32-prices", |rng, _, out| out.extend((skewed(rng, 9000) as f32 / 100.0).to_le_bytes())),
    ("f32-signal", |rng, i, out| {
        out.extend(((wave(i, 313.7) + rng.below(999) as f64 / 1e5) as f32).to_le_bytes());
    }),
    ("f64-rounded", |rng, i, out| {
        out.extend(
            (((wave(i, 5000.0) * 300.0) as i64 + rng.below(9) as i64) as f64 / 10.0).to_le_bytes(),
        );
    }),
    ("pcm-stereo", |rng, i, out| {
        let sample = (wave(i, 91.3) * 900.0) as i16 + rng.below(16) as i16;
        out.extend([sample.to_le_bytes(), (sample / 2).to_le_bytes()].concat());
    }),
    ("structs", |rng, i, out| {
        out.extend((i as u32).to_le_bytes());
        out.extend([rng.below(4) as u8, 0, 0, 0]);
        out.extend(entry(rng.below(30)));
        out.extend((rng.below(1 << 20) as u64).to_le_bytes());
    }),
    ("rgb-ramp", |_, i, out| out.extend([(i % 640 / 3) as u8, (i / 640) as u8, 90])),
    ("rgb-palette", |rng, _, out| out.extend(&entry(skewed(rng, 64))[..3])),
    ("rgba-ramp", |_, i, out| out.extend([i as u8, (i / 700) as u8, 40, 255])),
    ("rgba-photo", |rng, i, out| {
        let light = (128.0 + 100.0 * wave(i, 801.0)) as u8;
        out.extend([0, 9, 20].map(|tint| light - tint + rng.below(4) as u8));
        out.push(255);
    }),
    ("rgba-palette", |rng, _, out| out.extend(entry(rng.below(150))[..3].iter().chain(&[255]))),
    ("rgba-spans", |rng, _, out| {
        out.extend(entry(rng.below(12))[..4].repeat(1 + skewed(rng, 200)))
    }),
    ("grey-mask", |rng, i, out| out.extend(vec![255 * (i % 2) as u8; 1 + skewed(rng, 300)])),
    ("sparse-bytes", |rng, _, out| out.push(if rng.one_in(40) { rng.below(256) as u8 } else { 0 })),
    ("bits.txt", |rng, _, out| out.push(b"01"[rng.below(2)])),
    ("flags.csv", |rng, i, out| {
        out.extend([b"01"[usize::from(rng.one_in(7))], if i % 60 == 59 { b'\n' } else { b',' }]);
    }),
    ("rare-flags.csv", |rng, i, out| {
        out.extend([b"01"[usize::from(rng.one_in(40))], if i % 300 == 299 { b'\n' } else { b',' }]);
    }),
    ("booleans.json", |rng, _, out| put!(out, "{}, ", ["true", "false", "null"][skewed(rng, 3)])),
    ("numbers.csv", |rng, i, out| {
        put!(
            out,
            "{i},{},{}.{:02},{}\n",
            rng.below(90),
            rng.below(999),
            rng.below(100),
            skewed(rng, 9)
        );
    }),
    ("people.tsv", |rng, i, out| {
        let [name, town] = [900, 60].map(|count| word(skewed(rng, count)));
        put!(
            out,
            "{i}\t{name}\t{name}@{town}.example\t19{}-0{}\n",
            50 + rng.below(50),
            1 + rng.below(9)
        );
    }),
    ("columns.txt", |rng, i, out| {
        put!(out, "{i:>10}  {:<24}{:>12}{:>30}\n", word(rng.below(40)), skewed(rng, 5000), "-");
    }),
    ("lines.json", |rng, i, out| {
        let (user, score, is_on) = (word(skewed(rng, 3000)), rng.below(1000), rng.one_in(3));
        put!(out, "{{\"id\":{i},\"user\":\"{user}\",\"score\":0.{score},\"active\":{is_on}}}\n");
    }),
    ("nested.json", |rng, i, out| {
        put!(out, "    {{\n        \"id\": {i},\n        \"items\": [\n");
        for _ in 0..1 + rng.below(3) {
            let (kind, is_on) = (word(rng.below(5)), rng.one_in(2));
            put!(
                out,
                "{0:12}{{\n{0:16}\"kind\": \"{kind}\",\n{0:16}\"on\": {is_on}\n{0:12}}},\n",
                ""
            );
        }
        put!(out, "        ]\n    }},\n");
    }),
    ("tree.xml", |rng, i, out| {
        let (tag, depth) = (word(rng.below(9)), 2 * (1 + i % 7 + rng.below(2)));
        put!(
            out,
            "{:depth$}<{tag} type=\"{}\">{}</{tag}>\n",
            "",
            word(rng.below(4)),
            skewed(rng, 99)
        );
    }),
    ("server.log", |rng, i, out| {
        let (second, host, page) = (i / 9, skewed(rng, 250), word(skewed(rng, 500)));
        put!(
            out,
            "10.0.{}.{host} - - [04/Mar/2025:11:{:02}:{:02} +0000] ",
            host % 7,
            second / 60 % 60,
            second % 60
        );
        put!(
            out,
            "\"GET /{page} HTTP/1.1\" {} {}\n",
            [200, 304, 404][skewed(rng, 3)],
            rng.below(9999)
        );
    }),
    ("inserts.sql", |rng, i, out| {
        put!(
            out,
            "INSERT INTO orders (id, item, count) VALUES ({i}, '{}', {});\n",
            word(rng.below(99)),
            skewed(rng, 20)
        );
    }),
    ("hashes.txt", |rng, i, out| {
        put!(out, "{:016x}{:016x}  {i}.o\n", rng.next_u64(), rng.next_u64())
    }),
    ("base64", |rng, _, out| out.push(b'0' + rng.below(64) as u8)),
    ("genome.fasta", |rng, i, out| {
        out.push(if i % 61 == 60 { b'\n' } else { b"ACGT"[rng.below(4)] })
    }),
    ("reads.fastq", |rng, i, out| {
        put!(out, "@run7.{i} length=80\n");
        out.extend((0..80).map(|_| b"ACGT"[rng.below(4)]));
        out.extend(b"\n+\n");
        out.extend((0..80).map(|_| b"FFFFFFFF:,"[rng.below(10)]).chain([b'\n']));
    }),
    ("utf16.txt", |rng, _, out| {
        out.extend((word(skewed(rng, 4000)) + " ").encode_utf16().flat_map(u16::to_le_bytes));
    }),
    ("cjk.txt", |rng, _, out| {
        put!(out, "{}", char::from_u32(0x4e00 + 7 * skewed(rng, 2500) as u32).unwrap())
    }),
    ("padded-records", |rng, _, out| {
        out.extend(data::text(rng.next_u64(), 20 + rng.below(300)));
        out.resize(out.len().next_multiple_of(512), 0);
    }),
    ("edited-copies", |rng, _, out| {
        let mut page = data::text(1, 3000);
        (0..12).for_each(|_| page[rng.below(3000)] = b'#');
        out.extend(page);
    }),
    ("edited-flags", |rng, _, out| {
        let flags = data::noise(1, 1000).into_iter().map(|byte| byte % 4);
        out.extend(flags.flat_map(|flag| [flag ^ u8::from(rng.one_in(250)), 0, 0, 0]));
    }),
];

/// `len` bytes of each shape, with its name.
pub fn all(seed: u64, len: usize) -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    SHAPES.iter().map(move |&(name, record)| {
        let (mut rng, mut data, mut count) = (Rng::new(seed), Vec::new(), 0);
        while data.len() < len {
            record(&mut rng, count, &mut data);
            count += 1;
        }
        data.truncate(len);
        (name, data)
    })
}
