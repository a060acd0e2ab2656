using System.Net;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;
using Telemetry.Owners;
using Telemetry.Readings;

namespace MongoRepo.SampleTests;

public sealed class RouteTests : TelemetryTest
{
    [Test]
    public async Task Health_Answers() => Assert.That(await Client.GetStringAsync("/health"), Is.EqualTo("Healthy"));

    [TestCase("size=2&page=1", 24, "Bus Depot", "Cold Store")]
    [TestCase("size=2&sort=name,desc", 24, "Wind Park", "Weather Station")]
    [TestCase("search=STATION", 2, "Pump Station", "Weather Station")]
    [TestCase("search=%20bakery%20", 1, "Bakery")]
    [TestCase("search=.*", 0)]
    public async Task Owners_ArePagedSortedAndFiltered(string query, int total, params string[] names)
    {
        var page = await Client.GetFromJsonAsync<JsonObject>($"/api/owners?{query}");

        Assert.That(page!["items"]!.AsArray().Select(owner => (string?)owner!["name"]), Is.EqualTo(names));
        Assert.That((int?)page["totalCount"], Is.EqualTo(total));
    }

    [TestCase("owners?page=-1", 400, "page must be from 0")]
    [TestCase("owners?page=first", 400, "int page")]
    [TestCase("owners?page=2000000000", 400, "page must be from 0")]
    [TestCase("owners?size=0", 400, "size must be from 1 to 100")]
    [TestCase("owners?sort=nmae", 400, "Did you mean 'Name'?")]
    [TestCase("owners?sort=name,sideways", 400, "sideways")]
    [TestCase("owners?sort=$where", 400, "no property '$where'")]
    [TestCase("owners/nobody", 404, "no such owner")]
    [TestCase("devices/none/averages", 404, "no such device")]
    [TestCase("devices/none/averages?minutes=0", 400, "minutes must be")]
    [TestCase("readings/near?longitude=10", 400, "latitude")]
    [TestCase("readings/near?longitude=10&latitude=100", 400, "latitude")]
    [TestCase("readings/near?longitude=10&latitude=1&kilometers=-1", 400, "kilometers must be")]
    public async Task BadRequest_NamesItsCause(string path, int status, string cause)
    {
        using var response = await Client.GetAsync($"/api/{path}");

        var problem = await response.Content.ReadFromJsonAsync<JsonObject>();
        Assert.That((int)response.StatusCode, Is.EqualTo(status));
        Assert.That((string?)problem!["detail"], Does.Contain(cause).IgnoreCase);
    }

    [Test]
    public async Task Device_WithAnotherOwnersSerial_IsRefused()
    {
        var (library, depot) = (await OwnerNamed("Library"), await OwnerNamed("Bus Depot"));
        library.Devices.Add(depot.Devices[0]);

        var error = await Assert.ThrowsAsync<DuplicateKeyException>(() => Get<IOwnerRepository>().SaveAsync(library));

        Assert.That(error.Properties, Is.EqualTo(["Devices.Serial"]));
    }

    [Test]
    public async Task Edit_IsValidatedAndRefusesAStaleVersion()
    {
        var owner = await OwnerNamed("Library");
        var edit = new OwnerEdit(owner.Name, owner.Email, "Turin", owner.Version);

        var invalid = await Put(edit with { Name = " ", Email = "nowhere" });
        var taken = await Put(edit with { Email = "BAKERY@example.com" });
        var unversioned = await Put(edit with { Version = null });
        var invented = await Put(edit with { Version = int.MaxValue });
        var saved = await Put(edit);
        var stale = await Put(edit with { City = "Graz" });

        Assert.That(invalid.Body["errors"]!.AsObject().Select(error => error.Key), Is.EqualTo(["Name", "Email"]));
        Assert.That((string?)taken.Body["errors"]!["Email"]![0], Is.EqualTo("Another owner has this already."));
        Assert.That(
            new[] { invalid.Status, taken.Status, saved.Status, stale.Status },
            Is.EqualTo(
                [HttpStatusCode.BadRequest, HttpStatusCode.BadRequest, HttpStatusCode.OK, HttpStatusCode.Conflict]));
        Assert.That((string?)unversioned.Body["detail"], Is.EqualTo("The version is missing."));
        Assert.That(invented.Status, Is.EqualTo(HttpStatusCode.Conflict));
        var current = await Client.GetFromJsonAsync<JsonObject>($"/api/owners/{owner.Id}");
        Assert.That((string?)current!["city"], Is.EqualTo("Turin"));

        async Task<(HttpStatusCode Status, JsonObject Body)> Put(OwnerEdit body)
        {
            using var response = await Client.PutAsJsonAsync($"/api/owners/{owner.Id}", body);
            return (response.StatusCode, (await response.Content.ReadFromJsonAsync<JsonObject>())!);
        }
    }

    [Test]
    public async Task AveragesAndNear_AggregateADevicesOwnReadings()
    {
        var here = new GeoPoint(100, 0);
        var owner = await OwnerNamed("Sawmill");
        owner.Devices.Add(new Device("T-1", "Meter", 1, here));
        await Get<IOwnerRepository>().SaveAsync(owner);
        var now = DateTime.UtcNow;
        await Get<IReadingRepository>().InsertAllAsync(
        [
            new("T-1", 10, 20, 30, here, now),
            new("T-1", 20, 40, 60, here, now.AddMinutes(-5)),
            new("T-1", 90, 0, 0, here, now.AddMinutes(-30)),
            new("T-2", 7, 0, 0, new GeoPoint(100.01, 0), now),
            new("T-3", 1, 0, 0, new GeoPoint(101, 0), now),
        ]);

        var averages = await Client.GetFromJsonAsync<Averages>("/api/devices/T-1/averages?minutes=15");
        var near = await Client.GetFromJsonAsync<NearbyDevice[]>("/api/readings/near?longitude=100&latitude=0");

        Assert.That(averages, Is.EqualTo(new Averages(2, 15, 30, 45)));
        Assert.That(
            near!.Select(device => device with { Meters = Math.Round(device.Meters) }),
            Is.EqualTo(new NearbyDevice[] { new("T-1", 0, 3, 40), new("T-2", 1113, 1, 7) }));
    }

    [Test]
    [CancelAfter(60_000)]
    public async Task Live_SendsWhatTheSimulatorStores(CancellationToken token)
    {
        await using var stream = await Client.GetStreamAsync("/api/readings/live", token);

        var first = JsonNode.Parse((await SseParser.Create(stream).EnumerateAsync(token).FirstAsync(token)).Data)!;

        var stored = await Get<IReadingRepository>().FindByIdAsync((string)first["id"]!, token);
        Assert.That(stored?.Watts, Is.EqualTo((double)first["watts"]!));
    }
}
