using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.AspNetCore.TestHost;
using Microsoft.Extensions.Logging;
using MongoRepo.Testing;
using Telemetry.Owners;

namespace MongoRepo.SampleTests;

/// <summary>Starts samples/Telemetry once for a fixture, on databases of its own and a free port of loopback.</summary>
public abstract class TelemetryTest
{
    private MongoTestContext _context = null!;
    private WebApplicationFactory<Program> _application = null!;

    protected HttpClient Client { get; private set; } = null!;

    [OneTimeSetUp]
    public async Task StartApplication()
    {
        var server = await MongoTestServer.GetSharedAsync();
        _context = new MongoTestContext(server);
        _application = new Application(server, _context);
        _application.UseKestrel(0);
        Client = _application.CreateClient();
    }

    [OneTimeTearDown]
    public async Task StopApplication()
    {
        Client.Dispose();
        await _application.DisposeAsync();
        await _context.DisposeAsync();
    }

    protected T Get<T>()
        where T : notnull => _application.Services.GetRequiredService<T>();

    protected async Task<Owner> OwnerNamed(string name) =>
        (await Get<IOwnerRepository>().FindAllAsync(owner => owner.Name == name)).Single();

    private sealed class Application(MongoTestServer server, MongoTestContext context) : WebApplicationFactory<Program>
    {
        protected override void ConfigureWebHost(IWebHostBuilder builder) => builder
            .UseSetting("ConnectionStrings:Mongo", server.ConnectionString)
            .ConfigureLogging(logging => logging.ClearProviders())
            .ConfigureTestServices(context.Redirect);
    }
}
