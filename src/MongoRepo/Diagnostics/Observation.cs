using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace MongoRepo.Diagnostics;

/// <summary>The span and the measured time of one piece of work, which ends when this is disposed.</summary>
internal sealed class Observation(Activity? span, Histogram<double> duration, KeyValuePair<string, object?>[] tags)
    : IDisposable
{
    private const string ErrorType = "error.type";

    private readonly long _started = Stopwatch.GetTimestamp();
    private string? _error;

    /// <summary>Makes this the parent of new spans again, for work that goes on in a later call.</summary>
    public void Resume() => Activity.Current = span ?? Activity.Current;

    /// <summary>Notes only the error's type: a message of the driver's may quote stored values.</summary>
    public void Fail(Exception error)
    {
        _error = error.GetType().FullName;
        span?.SetStatus(ActivityStatusCode.Error).SetTag(ErrorType, _error);
    }

    public void Dispose()
    {
        var seconds = Stopwatch.GetElapsedTime(_started).TotalSeconds;
        duration.Record(seconds, _error is null ? tags : [.. tags, new(ErrorType, _error)]);
        span?.Dispose();
    }
}
