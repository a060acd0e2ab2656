namespace MongoRepo.Operations.Deleting;

/// <summary>Counts the times that this container may have made documents of one collection vanish.</summary>
internal sealed class DeletionCounter
{
    private long _count;

    public long Count => Interlocked.Read(ref _count);

    public void Note() => Interlocked.Increment(ref _count);
}
