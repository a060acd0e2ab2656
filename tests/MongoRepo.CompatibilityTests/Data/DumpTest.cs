namespace ReleasedUser.Data;

/// <summary>The program whose data is in the dump: how it starts, and what it writes.</summary>
public abstract class DumpTest : ServerTest
{
    protected const string Subscriber = "mailer";

    protected static readonly Sort ShopOrder = Sort.ByDescending("City").ThenBy("Opened");

    protected MigrationLog Migrations { get; } = new();

    protected Dump Dump => new(Driver, Context);

    protected Task<ServiceProvider> StartProgram(
        Conventions conventions, Action<MongoRepoBuilder>? register = null, TimeSpan? lockTimeout = null) => Start(
        builder =>
        {
            builder.AddMigration<First>().AddMigration<Second>()
                .AddSeed<Town>("Data/Seeds/towns.json")
                .AddSeed<Tag>("Data/Seeds/names.json")
                .AddSeed<Label>("Data/Seeds/names.json");
            builder.Services.AddSingleton(Migrations)
                .AddSingleton<TimeProvider, StoppedClock>()
                .AddSingleton<IAuditor<string>, Clerk>();
            register?.Invoke(builder);
        },
        options =>
        {
            options.Migrations.LockTimeout = lockTimeout ?? options.Migrations.LockTimeout;
            Apply(conventions, options.Mapping);
        });

    protected async Task<IMongoTemplate> Template(Conventions conventions) =>
        (await StartProgram(conventions)).GetRequiredService<IMongoTemplate>();

    /// <summary>Runs the program on empty databases, and gives the lines of each file of the dump.</summary>
    protected async Task<Dictionary<string, List<string>>> Write(Conventions conventions)
    {
        // The last run is that of the second migration: a crash there would leave just this.
        List<string> interrupted = [];
        Migrations.During = async () => interrupted = await Dump.Take();

        var template = await Template(conventions);
        foreach (var set in Entities.Literal().Concat(Entities.Completed()))
        {
            await set.SaveNew(template);
        }

        await template.SaveAsync(new Article("a-1", "First"));
        await WatchOneInsert<Pet>(template, new Pet(10));
        await WatchOneInsert(template, new Dog(11, false));
        var window = await template.ScrollAsync<Shop>("{}", ShopOrder, new Limit(1), ScrollPosition.Start);
        return new()
        {
            [$"{conventions}.jsonl"] = await Dump.Take(),
            [$"{conventions}.token"] = [window.Next.ToString()],
            ["Interrupted.jsonl"] = interrupted,
        };
    }

    private static void Apply(Conventions conventions, MappingOptions mapping)
    {
        if (conventions == Conventions.Spring)
        {
            mapping.UseSpringDataConventions(javaLegacyUuids: true);
        }
        else if (conventions == Conventions.EveryOption)
        {
            mapping.FieldNaming = FieldNaming.CamelCase;
            mapping.OmitNulls = true;
            mapping.EnumsAsNames = true;
            mapping.GuidRepresentation = GuidRepresentation.CSharpLegacy;
            mapping.KeepEmbeddedIdNames = true;
            mapping.EscapeDictionaryKeys = true;
        }
    }

    // Leaves the subscriber's checkpoint, and no entity.
    private static async Task WatchOneInsert<T>(IMongoTemplate template, T entity)
        where T : class
    {
        var started = new TaskCompletionSource();
        var options = new WatchOptions { Subscriber = Subscriber, OnStarted = () => started.TrySetResult() };
        var first = template.WatchAsync<T>(options).FirstAsync().AsTask();
        await await Task.WhenAny(started.Task, first);
        await template.InsertAsync(entity);
        await first;
        await template.DeleteAsync(entity);
    }

    public sealed class StoppedClock : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => Entities.Noon;
    }

    public sealed class Clerk : IAuditor<string>
    {
        public string CurrentUser => "clerk";
    }
}
