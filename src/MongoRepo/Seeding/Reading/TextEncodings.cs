using System.Text;

namespace MongoRepo.Seeding.Reading;

/// <summary>Finds a file's encoding from its first bytes, and reads it as UTF-8.</summary>
internal static class TextEncodings
{
    /// <summary>Stands for bytes that are not text. JSON allows this control character nowhere.</summary>
    public const byte Undecodable = 1;

    /// <summary>The whole file from its start. A byte-order mark stays, as that of UTF-8.</summary>
    public static Stream AsUtf8(Stream file)
    {
        Span<byte> start = stackalloc byte[4];
        file.Position = 0;
        var length = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        file.Position = 0;

        // JSON begins with an ASCII character, so with no mark the zeros tell.
        var name = start[..length] switch
        {
            [0xFF, 0xFE, 0, 0] or [not 0, 0, 0, 0] => "utf-32",
            [0, 0, 0xFE, 0xFF] or [0, 0, 0, not 0] => "utf-32BE",
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => "utf-16",
            [0xFE, 0xFF, ..] or [0, not 0, ..] => "utf-16BE",
            _ => "utf-8",
        };
        var marking = new DecoderReplacementFallback($"{(char)Undecodable}");
        var encoding = Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, marking);
        return Encoding.CreateTranscodingStream(file, encoding, Encoding.UTF8, leaveOpen: true);
    }
}
