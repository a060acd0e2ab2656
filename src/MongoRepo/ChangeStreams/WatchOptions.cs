namespace MongoRepo;

/// <summary>How changes are watched.</summary>
public sealed record WatchOptions
{
    /// <summary>
    /// A name under which the position is stored, so that watching goes on there after a restart. A change counts as
    /// handled when the next one is asked for. By default, watching begins at the present.
    /// </summary>
    public string? Subscriber { get; init; }

    /// <summary>The kinds of change to give. The default is all.</summary>
    public IReadOnlyCollection<ChangeKind>? Kinds { get; init; }

    /// <summary>
    /// Whether an update's entity, and so what the filter tests, is the document just after that update. The collection
    /// needs <c>changeStreamPreAndPostImages</c>. By default it is the document when the change is read, so a watcher
    /// that is behind does not see a state that has passed.
    /// </summary>
    public bool UsePostImages { get; init; }

    /// <summary>Is called once the server is watching. No change after that is missed.</summary>
    public Action? OnStarted { get; init; }
}
