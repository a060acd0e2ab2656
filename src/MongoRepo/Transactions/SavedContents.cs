using MongoDB.Bson;
using DocumentKey = (string Database, string Collection, MongoDB.Bson.BsonValue Id);

namespace MongoRepo.Transactions;

/// <summary>
/// What the attempts at one transaction have saved, by document. A rollback cannot undo the work's own changes, so
/// in a retry an entity from before the transaction may have them twice. Its content shows that.
/// </summary>
internal sealed class SavedContents
{
    private readonly Lock _lock = new();
    private readonly Dictionary<DocumentKey, History> _documents = [];
    private int _attempt;

    public bool IsRetry => _attempt > 0;

    public SavedContents ForNextAttempt()
    {
        _attempt++;
        return this;
    }

    /// <summary>Notes that this attempt has loaded or made a document, and so can know it as it really is.</summary>
    public void NoteFresh((string Database, string Collection) place, BsonValue id)
    {
        lock (_lock)
        {
            _documents.GetValueOrDefault((place.Database, place.Collection, id))?.FreshInAttempt = _attempt;
        }
    }

    /// <summary>Notes a save, and says whether it is safe: it is new, or repeats what an attempt has saved.</summary>
    /// <param name="document">The entity's document.</param>
    /// <param name="entity">The instance.</param>
    /// <param name="original">What it is known to be a copy of, if anything.</param>
    /// <param name="version">Its version before the save, if it has one.</param>
    /// <param name="content">A hash of all but its version and audit values.</param>
    public bool Accepts(DocumentKey document, object entity, object? original, long? version, byte[] content)
    {
        lock (_lock)
        {
            var history = _documents.GetValueOrDefault(document);
            if (history is null || StartsAfresh(history, original ?? entity, version))
            {
                _documents[document] = history = new History(version, content) { Attempt = _attempt };
            }

            history.Instances.UnionWith([entity, original ?? entity]);

            // From the content that the first attempt began with, this one goes the same way.
            if (history.Attempt != _attempt)
            {
                history.Attempt = _attempt;
                history.IsReplayed = content.SequenceEqual(history.First);
            }

            if (history.IsReplayed)
            {
                history.Last = content;
            }

            return content.SequenceEqual(history.Last);
        }
    }

    // Another instance with the same version may be a `with` copy of the one that the last attempt changed.
    private bool StartsAfresh(History history, object entity, long? version) =>
        !history.Instances.Contains(entity) && (history.Attempt != _attempt || !history.IsReplayed)
        && (history.FreshInAttempt == _attempt || version is null || version != history.Version);

    private sealed class History(long? version, byte[] first)
    {
        public HashSet<object> Instances { get; } = new(ReferenceEqualityComparer.Instance);

        public long? Version { get; } = version;

        public byte[] First { get; } = first;

        public byte[] Last { get; set; } = first;

        /// <summary>The last attempt that has saved the document.</summary>
        public int Attempt { get; set; }

        /// <summary>Whether that attempt began with <see cref="First"/>.</summary>
        public bool IsReplayed { get; set; } = true;

        public int? FreshInAttempt { get; set; }
    }
}
