using Telemetry.Owners;

namespace Telemetry.Readings;

public static class ReadingRoutes
{
    private const int FarthestKilometers = 20_000;
    private static readonly WatchOptions Inserts = new() { Kinds = [ChangeKind.Insert] };

    public static void MapReadings(this IEndpointRouteBuilder app)
    {
        app.MapGet("/api/devices/{serial}/averages", Averages);
        app.MapGet("/api/readings/near", Near);
        app.MapGet("/api/readings/live", Live);
    }

    private static async Task<IResult> Averages(
        IOwnerRepository owners,
        IReadingRepository readings,
        TimeProvider clock,
        string serial,
        int minutes = 15,
        CancellationToken cancellationToken = default)
    {
        const int longest = Reading.KeptSeconds / 60;
        if (minutes is < 1 or > longest)
        {
            throw new BadHttpRequestException($"The minutes must be from 1 to {longest}.");
        }

        if (!await owners.ExistsByDevicesSerialAsync(serial, cancellationToken))
        {
            return Results.Problem("There is no such device.", statusCode: StatusCodes.Status404NotFound);
        }

        var since = clock.GetUtcNow().UtcDateTime.AddMinutes(-minutes);
        return Results.Ok(await readings.AveragesAsync(serial, since, cancellationToken) ?? new Averages(0, 0, 0, 0));
    }

    private static async Task<List<NearbyDevice>> Near(
        IReadingRepository readings,
        double longitude,
        double latitude,
        double kilometers = 10,
        CancellationToken cancellationToken = default)
    {
        if (kilometers is not (>= 0 and <= FarthestKilometers))
        {
            throw new BadHttpRequestException($"The kilometers must be from 0 to {FarthestKilometers}.");
        }

        try
        {
            var point = new GeoPoint(longitude, latitude);
            return await readings.NearAsync(point, Distance.Kilometers(kilometers), cancellationToken);
        }
        catch (ArgumentException error)
        {
            throw new BadHttpRequestException(error.Message, error);
        }
    }

    private static async Task Live(HttpContext context, IMongoTemplate template, IHostApplicationLifetime lifetime)
    {
        // The request's own token ends the stream too, as the one that it is enumerated with.
        var changes = template.WatchAsync<Reading>(Inserts, lifetime.ApplicationStopping);
        try
        {
            await Results.ServerSentEvents(changes.Select(change => change.Entity)).ExecuteAsync(context);
        }
        catch (OperationCanceledException)
        {
            // The page has been closed, or the application is stopping.
        }
    }
}
