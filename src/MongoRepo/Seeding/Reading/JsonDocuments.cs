using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using MongoDB.Bson;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Seeding.Reading;

/// <summary>
/// Reads a file one document at a time. The documents stand in an array, or one after another with any white space,
/// commas or comments between them.
/// </summary>
internal sealed partial class JsonDocuments(Stream file, string path) : IDisposable
{
    /// <summary>The most text for one document. Extended JSON can be a few times as long as its BSON.</summary>
    public const int LongestText = 64 * 1024 * 1024;

    private static readonly JsonReaderOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = Nesting.Deepest,
    };

    private readonly TextWindow _window = new(file, path);
    private int _length;
    private bool _isInArray;
    private bool _hasContent;

    /// <summary>The line in which the current document starts.</summary>
    public long Line => _window.Line;

    /// <summary>The next document, or null at the end of the file.</summary>
    public async ValueTask<BsonDocument?> Next(CancellationToken token)
    {
        _window.Skip(_length);
        _length = 0;
        while (true)
        {
            if (SkipToDocument() && TryMeasure())
            {
                _hasContent = true;
                return Parse();
            }

            if (_window.HoldsEndOfFile)
            {
                return _hasContent && !_isInArray && _window.Unread.IsEmpty ? null : throw CutShort();
            }

            if (_window.Unread.Length > LongestText)
            {
                throw _window.Fault("The document has more than 64 MB of text. Split it, or close its braces.");
            }

            await _window.Widen(token).ConfigureAwait(false);
        }
    }

    /// <summary>The line of the value at a path in the current document, or of as much of the path as it has.</summary>
    public long LineOf(string? field)
    {
        var reader = new Utf8JsonReader(_window.Unread[.._length], Lenient);
        reader.Read();
        var offset = 0L;
        foreach (var step in field?.Split('.') ?? [])
        {
            if (!JsonValues.TryEnter(ref reader, step))
            {
                break;
            }

            offset = reader.TokenStartIndex;
        }

        return _window.LineAt(offset);
    }

    public void Dispose() => _window.Dispose();

    // The rest of the parser's message gives a place within the document, or advises on its own options.
    [GeneratedRegex(@"\s*(Change the reader options\.\s*)?LineNumber: .*")]
    private static partial Regex ParserDetails();

    private ImportException CutShort() => _window.Fault(this switch
    {
        { _window.Unread.IsEmpty: false } =>
            "The file ends inside the document or comment that starts here. It may have been cut short.",
        { _isInArray: true } => "The file ends before the ']' of its array. It may have been cut short.",
        _ => "The file is empty, as a failed export leaves it. For no documents, write [].",
    });

    /// <summary>Skips what stands between documents, and says whether one starts in the window.</summary>
    private bool SkipToDocument()
    {
        while (_window.Unread is [not (byte)'{', ..])
        {
            var length = LengthOfSeparator(_window.Unread);
            if (length == 0)
            {
                return false;
            }

            _window.Skip(length);
        }

        return !_window.Unread.IsEmpty;
    }

    /// <summary>Gives 0 where the window ends before the separator does.</summary>
    private int LengthOfSeparator(ReadOnlySpan<byte> text)
    {
        const byte endOfFileMark = 0x1A;
        switch (text)
        {
            case [(byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n' or (byte)',' or endOfFileMark, ..]:
                return 1;
            case [(byte)'[', ..] when !_isInArray:
            case [(byte)']', ..] when _isInArray:
                _isInArray = !_isInArray;
                _hasContent = true;
                return 1;
            case [(byte)'/', (byte)'/', ..]:
                var lineEnd = text.IndexOfAny("\r\n"u8);
                return lineEnd >= 0 ? lineEnd : _window.HoldsEndOfFile ? text.Length : 0;
            case [(byte)'/', (byte)'*', .. var comment]:
                var commentEnd = comment.IndexOf("*/"u8);
                return commentEnd >= 0 ? commentEnd + "/**/".Length : 0;
            case var _ when text.StartsWith(Encoding.UTF8.Preamble):
                return Encoding.UTF8.Preamble.Length;
            case { Length: < 3 } when !_window.HoldsEndOfFile:
                return 0;
            default:
                throw _window.Fault("A document in braces is expected here. The file has to be JSON objects.");
        }
    }

    private bool TryMeasure()
    {
        var reader = new Utf8JsonReader(_window.Unread, isFinalBlock: false, new JsonReaderState(Lenient));
        try
        {
            _length = reader.Read() && reader.TrySkip() ? (int)reader.BytesConsumed : 0;
            return _length > 0;
        }
        catch (JsonException error)
        {
            var cause = $"This is not valid JSON: {ParserDetails().Replace(error.Message, "")}";
            throw new ImportException(path, Line + error.LineNumber, cause);
        }
    }

    private BsonDocument Parse()
    {
        var reader = new Utf8JsonReader(_window.Unread[.._length], Lenient);
        try
        {
            reader.Read();
            return JsonValues.Read(ref reader) as BsonDocument ??
                throw new MappingException("A document is expected here, not a single value.");
        }
        catch (MappingException error)
        {
            throw _window.Fault(error.Message, reader.TokenStartIndex);
        }
    }
}
