using System.Reflection;
using MongoDB.Driver;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Operations.Deleting;
using MongoRepo.Operations.References;
using MongoRepo.Operations.Updating;
using MongoRepo.Querying.Declared;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>Compiles a method from its attributes and its name.</summary>
internal sealed class QueryPlanner(EntityModel entity)
{
    private readonly RuntimeProperty _root = new(entity.Root);

    public static bool IsDeclared(MethodInfo method) => method.GetCustomAttributes()
        .Any(mark => mark is QueryAttribute or UpdateAttribute or AggregationAttribute or QueryOptionsAttribute);

    /// <summary>Gives the plan, or else adds at least one fault.</summary>
    /// <param name="declared">The method.</param>
    /// <param name="faults">Gets what keeps it from working.</param>
    /// <param name="doubts">Gets what works, but is probably a mistake.</param>
    public MethodPlan? Plan(MethodInfo declared, List<Fault> faults, List<Fault>? doubts = null)
    {
        try
        {
            var plan = declared.IsDefined(typeof(AggregationAttribute))
                ? AggregationPlanner.Plan(declared, entity, OptionsOf(declared, Verb.Find), faults)
                : PlanQuery(declared, faults, doubts);
            if (declared.GetCustomAttribute<AggregationAttribute>() is { } pipeline)
            {
                doubts?.AddRange(PipelineNames.Doubts(RuntimeType.Describe(declared), _root, pipeline.Stages));
            }

            return faults.Count == 0 ? plan : null;
        }
        catch (Exception error) when (error is MappingException or ArgumentException)
        {
            faults.Add(new Fault(FaultKind.ReturnType, error.Message));
            return null;
        }
    }

    private static QueryOptions OptionsOf(MethodInfo method, Verb verb)
    {
        if (method.GetCustomAttribute<QueryOptionsAttribute>() is not { } mark)
        {
            return QueryOptions.Default;
        }

        if (verb is Verb.Delete or Verb.Update && (mark.MaxTimeSeconds != 0 || mark.ReadPreference is not null))
        {
            throw new ArgumentException($"{verb} takes a Collation and a Hint, but no time limit or read preference.");
        }

        if (verb == Verb.Update && (mark.BatchSize != 0 || mark.GivenAllowDiskUse is not null))
        {
            throw new ArgumentException("An update reads no rows, so it takes no BatchSize or AllowDiskUse.");
        }

        var mode = Enum.GetValues<ReadPreferenceMode>().Cast<ReadPreferenceMode?>()
            .FirstOrDefault(each => $"{each}".Equals(mark.ReadPreference, StringComparison.OrdinalIgnoreCase));
        return new QueryOptions
        {
            Collation = mark.Collation is null ? null : Collations.Parse(mark.Collation),
            Hint = mark.Hint,
            AllowDiskUse = mark.GivenAllowDiskUse,
            BatchSize = mark.BatchSize == 0 ? null : mark.BatchSize,
            Comment = mark.Comment,
            MaxTime = mark.MaxTimeSeconds switch
            {
                0 => null,
                >= 0.001 and <= int.MaxValue / 1000 and var limit => TimeSpan.FromSeconds(limit),
                _ => throw new ArgumentException("MaxTimeSeconds must be from 0.001 to 24 days, or 0 for no limit."),
            },
            ReadPreference = mark.ReadPreference is null
                ? null
                : new ReadPreference(mode ?? throw new ArgumentException(
                "ReadPreference is one of primary, primaryPreferred, secondary, secondaryPreferred and nearest.")),
        };
    }

    private MethodPlan? PlanQuery(MethodInfo declared, List<Fault> faults, List<Fault>? doubts)
    {
        var described = RuntimeType.Describe(declared);
        var templates = new MethodTemplates(declared, new Signature(described), entity, faults);
        var change = declared.GetCustomAttribute<UpdateAttribute>();
        var update = change is null ? null : templates.Compile("[Update]", change.Update, UpdateBinder.Update);
        var source = declared.GetCustomAttribute<QueryAttribute>() is { } query
            ? QuerySource.Declared(described, _root, query, change is not null, templates, entity, faults)
            : QuerySource.Derived(described, _root, change is not null, entity, faults);
        if (source is null)
        {
            return null;
        }

        doubts?.AddRange(source.Method.Doubts);
        templates.RequireUse(source.ParametersTaken);
        var (verb, signature) = (source.Method.Subject.Verb, source.Method.Signature);
        var reads = new ReadPlanner(source, entity, OptionsOf(declared, verb), faults);
        var name = $"{declared.DeclaringType!.Display()}.{declared.Name}";
        return faults.Count > 0 ? null : verb switch
        {
            Verb.Find => RowPlans.Read(reads.Rows(name)),
            Verb.Count => MethodPlans.ForCount(signature, (from, with, call) => reads.Counted(with).Count(from, call)),
            Verb.Exists => MethodPlans.For(signature, (from, with, call) => reads.Find(with).Exists(from, call)),
            Verb.Update => MethodPlans.ForCount(signature, async (from, with, call) =>
            {
                var bound = new ReferenceWriter(from, owner: null, isDraft: false).Run(() => update!(with));
                var command = new UpdateCommand(from, reads.Find(with), bound);
                return (await command.Run(call).ConfigureAwait(false)).ModifiedCount;
            }),
            _ when signature.Returns is { Kind: ResultKind.Nothing } or { IsNumber: true } or { IsBoolean: true } =>
                MethodPlans.ForCount(signature, (from, with, call) => from.DeleteMany(reads.Find(with), call)),
            _ => RowPlans.Delete(new RowQuery(name, signature, reads.Shape, entity.Serializer, reads.Find)),
        };
    }
}
