using MongoDB.Driver;
using MongoRepo.Operations;
using MongoRepo.Operations.Saving.Send;

namespace MongoRepo.Templates;

/// <summary>Gathers what the server refuses of an unordered bulk write, by each request's place.</summary>
internal sealed class BulkFailures<T>(EntityCollection collection, IReadOnlyList<WriteModel<T>> requests)
    where T : class
{
    private readonly List<EntityWriteFailure> _failures = [];

    /// <summary>Whether the server has refused some writes, and the others are known to be done.</summary>
    public static bool IsRefusal(Exception error) => error is EntityWriteException { Failures.Count: > 0 }
        or MongoWriteException { WriteError: not null, WriteConcernError: null, ErrorLabels.Count: 0 }
        or MongoBulkWriteException { WriteErrors.Count: > 0, WriteConcernError: null, ErrorLabels.Count: 0 };

    /// <param name="refusal">The error of one command.</param>
    /// <param name="places">Where each write of that command stands among the requests.</param>
    public void Add(Exception refusal, IReadOnlyList<int> places)
    {
        IEnumerable<(int Position, EntityWriteException Error)> refused = refusal switch
        {
            MongoBulkWriteException bulk => bulk.WriteErrors.Select(error => (error.Index, Explain(error, bulk))),
            MongoWriteException one => [(0, Explain(one.WriteError, one))],
            _ => ((EntityWriteException)refusal).Failures.Select(failure => (failure.Index, failure.Error)),
        };
        foreach (var (position, error) in refused)
        {
            // The failure of a request that went alone may be that of an entity which it cascades to.
            var place = places.Count == 1 ? places[0] : places[position];
            var subject = requests[place] is InsertOneModel<T> insert ? insert.Document : (object)requests[place];
            _failures.Add(new EntityWriteFailure(subject, place, error));
        }
    }

    public void ThrowIfAny()
    {
        if (_failures.Count > 0)
        {
            var failures = _failures.OrderBy(failure => failure.Index).ToList();
            var report = RefusalReport.Summarize(failures, requests.Count);
            report.Failures = failures;
            throw report;
        }
    }

    private EntityWriteException Explain(WriteError error, MongoException source) => error.Code == DuplicateKeys.Code
        ? DuplicateKeys.Explain(collection, error.Message)
        : new EntityWriteException(
            $"The server refused a write to '{collection.Name}' with error {error.Code}. The inner exception has its " +
            "reason.",
            source);
}
