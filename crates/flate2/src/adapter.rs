//! What the 21 adapters have in common. flate2 makes each a type of its own.

/// Defines an adapter that reads from `$source`, which is `R` or a buffer around it.
macro_rules! reader {
    ($(#[$doc:meta])* $name:ident<R: $bound:ident>($source:ty, $codec:ty) $(, $extra:ident)*) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<R>($crate::codec::Pull<$source, $codec>);

        impl<R> $name<R> {
            pub(crate) fn with(inner: $source, codec: $codec) -> Self {
                Self($crate::codec::Pull { inner, codec })
            }

            /// The inner reader.
            pub fn get_ref(&self) -> &R {
                &self.0.inner.reader
            }

            /// The inner reader. Reading from it in mid-stream takes bytes away from this one.
            pub fn get_mut(&mut self) -> &mut R {
                &mut self.0.inner.reader
            }

            /// The inner reader. Bytes that were read ahead are lost.
            pub fn into_inner(self) -> R {
                self.0.inner.reader
            }

            $($crate::adapter::methods!($extra);)*
        }

        impl<R: std::io::$bound> std::io::Read for $name<R> {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                self.0.read(buffer)
            }

            fn read_to_end(&mut self, output: &mut Vec<u8>) -> std::io::Result<usize> {
                self.0.read_to_end(output)
            }
        }

        /// Writes pass straight through.
        impl<R: std::io::$bound + std::io::Write> std::io::Write for $name<R> {
            fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
                self.get_mut().write(bytes)
            }

            fn flush(&mut self) -> std::io::Result<()> {
                self.get_mut().flush()
            }
        }
    };
}

/// Defines an adapter that writes.
macro_rules! writer {
    ($(#[$doc:meta])* $name:ident($codec:ty) $(, $extra:ident)*) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<W: std::io::Write>($crate::codec::Push<W, $codec>);

        impl<W: std::io::Write> $name<W> {
            pub(crate) fn with(inner: W, codec: $codec) -> Self {
                Self($crate::codec::Push::new(inner, codec))
            }

            /// The inner writer.
            pub fn get_ref(&self) -> &W {
                self.0.get_ref()
            }

            /// The inner writer. It may be replaced, and the stream goes on in the new one.
            pub fn get_mut(&mut self) -> &mut W {
                self.0.get_mut()
            }

            /// Ends the stream, and writes what is left. It can be tried again.
            pub fn try_finish(&mut self) -> std::io::Result<()> {
                self.0.try_finish()
            }

            /// [`try_finish`](Self::try_finish), and then returns the inner writer.
            pub fn finish(mut self) -> std::io::Result<W> {
                self.try_finish().map(|()| self.0.into_inner())
            }

            $($crate::adapter::methods!($extra);)*
        }

        impl<W: std::io::Write> std::io::Write for $name<W> {
            fn write(&mut self, input: &[u8]) -> std::io::Result<usize> {
                self.0.write(input)
            }

            fn flush(&mut self) -> std::io::Result<()> {
                self.0.flush()
            }
        }

        /// Reads pass straight through.
        impl<W: std::io::Read + std::io::Write> std::io::Read for $name<W> {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                self.get_mut().read(buffer)
            }
        }
    };
}

/// The methods that only some adapters have.
macro_rules! methods {
    (totals) => {
        /// How many bytes the codec has taken.
        pub fn total_in(&self) -> u64 {
            self.0.codec.total_in()
        }

        /// How many bytes it has handed out.
        pub fn total_out(&self) -> u64 {
            self.0.codec.total_out()
        }
    };
    (header) => {
        /// The header of the current member, once it is whole.
        pub fn header(&self) -> Option<&$crate::GzHeader> {
            self.0.codec.header()
        }
    };
    (reset_reader) => {
        /// Starts over on another reader, and returns the old one.
        pub fn reset(&mut self, r: R) -> R {
            $crate::codec::Restart::restart(&mut self.0.codec);
            self.0.inner.replace(r)
        }
    };
    (reset_encoder) => {
        /// Ends this stream, starts another on `w`, and returns the old writer.
        pub fn reset(&mut self, w: W) -> std::io::Result<W> {
            self.try_finish().and_then(|()| self.0.reset(w))
        }

        /// Flushes, and returns the inner writer with the stream left open.
        pub fn flush_finish(mut self) -> std::io::Result<W> {
            self.0.flush().map(|()| self.0.into_inner())
        }
    };
    (reset_decoder) => {
        /// Writes what is decoded, starts another stream on `w`, and returns the old writer.
        pub fn reset(&mut self, w: W) -> std::io::Result<W> {
            self.0.drain_despite_fault().and_then(|()| self.0.reset(w))
        }
    };
}

/// Defines the seven adapters that read from `$source`, which the module's function `source` makes.
macro_rules! readers {
    ($bound:ident, $source:ty) => {
        use std::io::$bound;

        use $crate::adapter::reader;
        use $crate::gzip::{Gunzip, Gzip, Members};
        use $crate::{Compress, Compression, Decompress};

        reader! {
            /// Reads a raw Deflate stream made of what the inner reader holds.
            DeflateEncoder<R: $bound>($source, Compress), reset_reader, totals
        }
        reader! {
            /// Reads a zlib stream made of what the inner reader holds.
            ZlibEncoder<R: $bound>($source, Compress), reset_reader, totals
        }
        reader! {
            /// Reads a gzip member made of what the inner reader holds.
            GzEncoder<R: $bound>($source, Gzip)
        }
        reader! {
            /// Reads what one raw Deflate stream stands for.
            DeflateDecoder<R: $bound>($source, Decompress), reset_reader, totals
        }
        reader! {
            /// Reads what one zlib stream stands for.
            ZlibDecoder<R: $bound>($source, Decompress), reset_reader, totals
        }
        reader! {
            /// Reads what the first member of a gzip file stands for.
            GzDecoder<R: $bound>($source, Gunzip), reset_reader, header
        }
        reader! {
            /// Reads what all the members of a gzip file stand for.
            MultiGzDecoder<R: $bound>($source, Gunzip), header
        }

        impl<R: $bound> DeflateEncoder<R> {
            /// Compresses `r` at `level`.
            pub fn new(r: R, level: Compression) -> Self {
                Self::with(source(r), Compress::new(level, false))
            }
        }

        impl<R: $bound> ZlibEncoder<R> {
            /// Compresses `r` at `level`.
            pub fn new(r: R, level: Compression) -> Self {
                Self::with(source(r), Compress::new(level, true))
            }

            /// Compresses `r` with this encoder, whatever its container.
            pub fn new_with_compress(r: R, compression: Compress) -> Self {
                Self::with(source(r), compression)
            }
        }

        impl<R: $bound> GzEncoder<R> {
            /// Compresses `r` at `level`. [`GzBuilder`](crate::GzBuilder) sets the header.
            pub fn new(r: R, level: Compression) -> Self {
                Self::with(source(r), Gzip::new(Default::default(), level))
            }
        }

        impl<R: $bound> DeflateDecoder<R> {
            /// Decodes `r`.
            pub fn new(r: R) -> Self {
                Self::with(source(r), Decompress::new(false))
            }
        }

        impl<R: $bound> ZlibDecoder<R> {
            /// Decodes `r`.
            pub fn new(r: R) -> Self {
                Self::with(source(r), Decompress::new(true))
            }

            /// Decodes `r` with this decoder, whatever its container.
            pub fn new_with_decompress(r: R, decompression: Decompress) -> Self {
                Self::with(source(r), decompression)
            }
        }

        impl<R: $bound> GzDecoder<R> {
            /// Decodes `r`, and reads its header at once. An error waits for the first `read`.
            pub fn new(r: R) -> Self {
                let mut source = source(r);
                let codec = Gunzip::new(Members::First).with_header_of(&mut source);
                Self::with(source, codec)
            }
        }

        impl<R: $bound> MultiGzDecoder<R> {
            /// Decodes `r`, and reads its first header at once. An error waits for the first `read`.
            pub fn new(r: R) -> Self {
                let mut source = source(r);
                let codec = Gunzip::new(Members::All).with_header_of(&mut source);
                Self::with(source, codec)
            }
        }
    };
}

pub(crate) use {methods, reader, readers, writer};
