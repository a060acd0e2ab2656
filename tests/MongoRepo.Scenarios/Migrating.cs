namespace MongoRepo.Scenarios;

/// <summary>Starts an application with three migrations, each of which inserts a step.</summary>
internal static class Migrating
{
    public static async Task Start(App app, bool hangs)
    {
        await using var services = app.Start(
            options => options.Migrations.Lease = TimeSpan.FromSeconds(hangs ? 10 : 60),
            builder => builder.AddMigrationsFrom(typeof(Migrating).Assembly).Services.AddSingleton(new Script(hangs)));
        await services.InitializeMongoRepositoriesAsync();
        Console.WriteLine($"{await services.GetRequiredService<IRepository<Step>>().CountAsync()} steps");
    }

    public sealed record Step(int Id);

    public sealed record Script(bool Hangs);

    public abstract class Inserting(int step, bool hangs = false) : IMigration
    {
        public async Task UpAsync(IMongoTemplate template, CancellationToken cancellationToken)
        {
            await template.InsertAsync(new Step(step), cancellationToken);
            Console.WriteLine($"ran {step}");
            await Task.Delay(TimeSpan.FromSeconds(hangs ? 120 : 0.3), cancellationToken);
        }
    }

    [Migration("1")]
    public sealed class First() : Inserting(1);

    [Migration("2")]
    public sealed class Second(Script script) : Inserting(2, script.Hangs);

    [Migration("3")]
    public sealed class Third() : Inserting(3);
}
