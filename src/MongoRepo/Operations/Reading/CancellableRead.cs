using MongoDB.Bson;
using MongoDB.Driver;

namespace MongoRepo.Operations.Reading;

/// <summary>
/// A read that is cancelled before its first reply may leave a cursor whose id never arrives. So it runs in a session
/// of its own, by which that cursor can be killed.
/// </summary>
internal static class CancellableRead
{
    private static readonly ClientSessionOptions LikeAnImplicitSession = new() { CausalConsistency = false };
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    public static async ValueTask<T> Open<T>(
        IMongoCollection<BsonDocument> from, Func<IClientSessionHandle?, Call, ValueTask<T>> open, Call call)
    {
        call.Token.ThrowIfCancellationRequested();

        // A cursor holds the session by a handle of its own.
        var session = from.Database.Client.StartSession(LikeAnImplicitSession);
        try
        {
            return await open(session, call).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            _ = KillAndDispose(session, from.Settings.ReadPreference);
            session = null;
            throw;
        }
        finally
        {
            session?.Dispose();
        }
    }

    // The caller has asked to stop, and so does not wait for this.
    private static async Task KillAndDispose(IClientSessionHandle session, ReadPreference where)
    {
        using var owned = session;
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            await session.Client.KillSession(session.ServerSession.Id, where, patience.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (
            error is MongoException or TimeoutException or OperationCanceledException or ObjectDisposedException)
        {
            // The server ends the session by itself, after half an hour.
        }
    }
}
