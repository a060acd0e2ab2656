namespace MongoRepo.Scenarios;

public sealed record Moment(
    int Id,
    DateTime At,
    DateTime? Maybe,
    List<DateTime> Many,
    object Boxed,
    object List,
    Dictionary<DateTime, int> Keys);

public interface IMoments : IRepository<Moment, int>
{
    Task<long> CountByAtAsync(DateTime at);
}

internal static class Dates
{
    public static async Task RoundTrip(App app)
    {
        await using var services = app.Start(add: builder => builder.AddRepository<IMoments>());
        var moments = services.GetRequiredService<IMoments>();
        var noon = new DateTime(2024, 7, 1, 12, 0, 0, DateTimeKind.Unspecified);
        Console.WriteLine(TimeZoneInfo.Local.GetUtcOffset(noon));

        foreach (var kind in Enum.GetValues<DateTimeKind>())
        {
            var at = DateTime.SpecifyKind(noon, kind);
            await moments.SaveAsync(new Moment((int)kind + 1, at, at, [at], at, new[] { at }, new() { [at] = 1 }));
            var read = (await moments.FindByIdAsync((int)kind + 1))!;
            Console.Write($"{kind} {read.At:O} {read.Maybe:HHK} {read.Many[0]:HHK} {read.Boxed:HHK} ");
            Console.WriteLine($"{((DateTime[])read.List)[0]:HHK} {read.Keys.Keys.Single():HHK}");
        }

        Console.WriteLine($"{await moments.CountByAtAsync(noon)} {await moments.CountAsync(each => each.At == noon)}");
    }
}
