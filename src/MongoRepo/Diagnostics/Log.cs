using Microsoft.Extensions.Logging;

namespace MongoRepo.Diagnostics;

/// <summary>Every message that MongoRepo logs. None holds an argument, or a stored value other than an id.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Warning, "{Reference} has no target: '{Collection}' has no document with {Key}.")]
    public static partial void MissingTarget(this ILogger logger, string reference, string collection, string key);
}
