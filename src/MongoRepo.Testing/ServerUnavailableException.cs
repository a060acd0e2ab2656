namespace MongoRepo.Testing;

/// <summary>One source has no server to give, so the next one is tried.</summary>
internal sealed class ServerUnavailableException(string reason, Exception? cause = null) : Exception(reason, cause);
